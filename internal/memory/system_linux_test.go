package memory

import (
	"errors"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	const mib = 1 << 20
	for name, test := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"machine": {map[string]string{"proc/self/limits": "Max address space  unlimited  unlimited  bytes\n"}, 9001 * mib},
		"ulimit -v": {map[string]string{
			"proc/self/limits": "Max address space  1048576000  unlimited  bytes\n", "proc/self/status": "VmSize:\t  102400 kB\n",
		}, (1000-100+3)*mib - arenaSlack},
		"a parent in cgroup 2": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "524288000\n",
			"sys/fs/cgroup/a/memory.current": "209715200\n", "sys/fs/cgroup/a/memory.stat": "anon 1\ninactive_file 52428800\n",
		}, (500 - 200 + 50 + 1) * mib},
		"a container in cgroup 1": {map[string]string{
			"proc/self/cgroup": "4:memory:/docker/1f\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "524288000\n",
		}, 501 * mib},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemAvailable:  8192000 kB\nSwapFree:  1024000 kB\n")}}
		for file, content := range test.files {
			root[file] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := (system{root}).available(heap{free: mib, released: 2 * mib}); got != test.want {
			t.Errorf("%s: got %s, want %s", name, Size(got), Size(test.want))
		}
	}
}

func TestCheckRefusesOnlyWhatCannotFit(t *testing.T) {
	if err := Check("a little", 2*small); err != nil {
		t.Error(err)
	}
	err := Check("a cube", Floats(1<<30, 1<<30, 1<<30))
	if _, ok := errors.AsType[*Shortage](err); !ok || !strings.HasPrefix(err.Error(), "a cube needs 67108864.00 GiB of memory") {
		t.Errorf("got %v", err)
	}
}
