"""The sections of bench/measure.py that measure time and memory."""
import json
import os
import sys

from running import PROJECT, Folders, go_benchmark, itdl, print_header, print_row, run, script

# The value of GODEBUG that selects each path. The first is AVX2 too, on a processor without AVX-512.
KERNEL_PATHS = {"The processor's best": "", "AVX2": "cpu.avx512f=off", "Pure Go": "cpu.avx2=off"}


def whole_job(folders: Folders) -> None:
    script("bench/job.py", folders.find("zip.train.gz").parent)


def peers(_: Folders) -> None:
    script("bench/peers.py", "--quick")


def kernel_paths(_: Folders) -> None:
    benchmarks = [
        ("objectives", "QMIGradientUSPS"),
        ("objectives", "NCAGradientUSPS"),
        ("encoders", "PatchGradient"),
        ("sparse", "OMPUSPS"),
    ]
    print_header("Path", *(name for _, name in benchmarks))
    for path, setting in KERNEL_PATHS.items():
        print_row(path, *(benchmark_seconds(package, name, setting) for package, name in benchmarks))


def benchmark_seconds(package: str, name: str, godebug: str) -> str:
    """The best of three times, on one thread and on two."""
    best = [go_benchmark(package, name, threads, loops=2, repeats=3, godebug=godebug) for threads in (1, 2)]
    return ", ".join(f"{seconds:.2g}" for seconds in best)


def whole_runs(folders: Folders) -> None:
    timing = "import peers; print(peers.fastest(peers.dgemm, 7))"
    dgemm = run(sys.executable, "-c", timing, environment={"PYTHONPATH": str(PROJECT / "bench")}).number()
    done = itdl("train", *folders.usps(), "--preset", "paper")
    print(f"--preset paper takes {done.seconds:.0f} s and {done.megabytes:.0f} MB.")
    print(f"That is {done.seconds / dgemm:.0f} times dgemm, which takes {dgemm:.2f} s.")
    print("Its stages:", *(f"{stage} {time:.1f} s;" for stage, time in json.loads(done.output)["seconds"].items()))

    print_header("Peak memory of a full-batch step, MB", "Shared", "Dedicated")
    flags = "--sparsity 30 --init samples --selector random --iterations 1 --c 1 --baselines=false"
    for objective in ("qmi", "nca", "triplet"):
        train = ("train", *folders.usps(), "--objective", objective)
        runs = [itdl(*train, "--mode", mode, flags=flags) for mode in ("shared", "dedicated")]
        print_row(objective, *(f"{step.megabytes:.0f}" for step in runs))


def million(folders: Folders) -> None:
    script("bench/million.py", folders.work, "1000000")


def wide(folders: Folders) -> None:
    script("bench/wide.py", folders.work, "10000", "100000")


def python_overhead(_: Folders) -> None:
    package = PROJECT / "python"
    paths = os.pathsep.join([str(package), os.environ.get("PYTHONPATH", "")])
    print(run(sys.executable, package / "benchmark.py", environment={"PYTHONPATH": paths}).output)
