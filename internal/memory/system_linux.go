package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
)

// arenaSlack is for the runtime, which takes addresses 64 MiB at a time and needs some for itself.
const arenaSlack = 128 << 20

func available(h heap) int64 { return system{os.DirFS("/")}.available(h) }

// system is the root of the file system, in which the kernel reports.
type system struct{ fs.FS }

func (s system) available(h heap) int64 {
	left := int64(math.MaxInt64)
	if free, ok := s.number("proc/meminfo", "MemAvailable:"); ok {
		swap, _ := s.number("proc/meminfo", "SwapFree:")
		left = (free+swap)<<10 + h.free
	}
	for limit, use := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if most, ok := s.number("proc/self/limits", limit); ok {
			used, _ := s.number("proc/self/status", use)
			left = min(left, most-used<<10-arenaSlack+h.free+h.released)
		}
	}
	groups, _ := fs.ReadFile(s, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			left = min(left, s.cgroup("sys/fs/cgroup", fields[2], "memory.max", "memory.current", "")+h.free)
		case strings.Contains(fields[1], "memory"):
			const root = "sys/fs/cgroup/memory"
			room := s.cgroup(root, fields[2], "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
			left = min(left, room+h.free)
		}
	}
	return left
}

// cgroup returns the least that a control group and its ancestors leave. Cached files give way, so they count as free.
func (s system) cgroup(mount, group, limitFile, useFile, statPrefix string) int64 {
	left := int64(1 << 62)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		if most, ok := s.number(path.Join(mount, group, limitFile), ""); ok && most < 1<<62 {
			used, _ := s.number(path.Join(mount, group, useFile), "")
			active, _ := s.number(path.Join(mount, group, "memory.stat"), statPrefix+"active_file ")
			inactive, _ := s.number(path.Join(mount, group, "memory.stat"), statPrefix+"inactive_file ")
			left = min(left, most-used+active+inactive)
		}
		if group == "/" {
			return left
		}
	}
}

// number returns what follows key at the start of a line of the file. "max" and "unlimited" are no numbers.
func (s system) number(file, key string) (int64, bool) {
	content, _ := fs.ReadFile(s, file)
	for line := range strings.Lines(string(content)) {
		if rest, found := strings.CutPrefix(line, key); found {
			first, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			value, err := strconv.ParseInt(first, 10, 64)
			return value, err == nil
		}
	}
	return 0, false
}
