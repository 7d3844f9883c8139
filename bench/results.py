"""The sections of bench/measure.py that measure accuracy."""
import json
import sys
from pathlib import Path
from statistics import mean

from running import PROJECT, Folders, itdl, print_header, print_row, run, script

# The files of the small sets, with the columns that bench/suite.py needs to be told of.
SMALL_SETS = """
    ad_data.csv.gz:Class arcene.mat colon.mat credit_data.csv.gz:Status glass.csv hpc_data.csv.gz:class ionosphere.csv
    LetterRecognition.csv.gz:lettr lung_small.mat lymphoma.mat mlc_churn.csv.gz:churn:state musk.csv.gz:Class
    orlraws10P.mat phoneme.csv pima-indians-diabetes.csv promotergene.csv.gz:Class RELATHE.mat sonar.csv
    spam.csv.gz:type Vehicle.csv.gz:Class warpPIE10P.mat wheat-seeds.csv winequality-red.csv
""".split()

OBJECTIVES = """
    nca qmi balanced-qmi cs-qmi shannon student student:freedom=10 supcon contrastive triplet multi-similarity circle
    softmax proxy-nca cka mcr2 lda fisher reconstruction
""".split()


def small_sets(folders: Folders) -> None:
    sources = []
    for source in SMALL_SETS:
        file, *columns = source.split(":")
        sources.append(":".join([str(folders.find(file)), *columns]))
    presets = ("quick", "auto", "best", "quick --iterations 0", "quick --iterations 0 --objective qmi")
    script("bench/suite.py", folders.work, *sources, *(f"--setting=--preset {preset}" for preset in presets))


def beside_the_network(folders: Folders) -> None:
    """Each set is NAME.train.npz and NAME.test.npz, as bench/network.py reads them."""
    one_layer = "--encoder patches:first=4:second=0 --iterations 0 --atoms"
    settings = ("quick", "images --iterations 0", "images", "auto", f"images {one_layer} 4", f"images {one_layer} 128")
    print_header("Data", "Network", *settings)
    for name in "cifar10", "eurosat", "caltech", "scenes", "fashion", "usps", "full":
        train, test = folders.find(f"{name}.train.npz"), folders.find(f"{name}.test.npz")
        extra = {"usps": ["--no-mirror"], "full": ["--steps=8000"]}.get(name, [])
        runs = [run(sys.executable, PROJECT / "bench/network.py", train, test, *extra)]
        color = name in ("cifar10", "eurosat", "caltech", "full")
        for setting in settings[:3] if name == "full" else settings:
            flags = f"--preset {setting} --color={color} --baselines=false --threads 1"
            runs.append(itdl("train", train, "--test", test, "-o", folders.work / "model.itdl", flags=flags))
        print_row(name, *(f"{done.percent():.2f} in {done.cpu_seconds:.0f} s" for done in runs))


def images(folders: Folders) -> None:
    model = folders.work / "model.itdl"
    fashion = (
        folders.find("train-images-idx3-ubyte.gz"),
        f"--labels={folders.find('train-labels-idx1-ubyte.gz')}",
        f"--test={folders.find('t10k-images-idx3-ubyte.gz')}",
        f"--test-labels={folders.find('t10k-labels-idx1-ubyte.gz')}",
    )
    sets = {"USPS": (*folders.usps(), "--image-size", "16x16"), "Fashion-MNIST": (*fashion, "-o", model)}
    print_header("Data", "Preset", "Accuracy", "Plain Gaussian SVM", "Codes", "Time", "Peak memory", "Flags")
    for name, files in sets.items():
        for preset in ("quick", "auto"):
            done = itdl("train", *files, "--preset", preset)
            plain = done.percent("baselines", "gaussian_svm") if preset == "auto" else ""
            facts = json.loads(itdl("inspect", model).output)
            cost = (f"{done.seconds:.0f} s", f"{done.megabytes:.0f} MB")
            print_row(name, preset, done.percent(), plain, facts["codes"], *cost, facts["flags"])


def code_lengths(folders: Folders) -> None:
    script("bench/lengths.py", folders.find("zip.train.gz").parent, folders.work / "usps-lengths.png")


def reproduce(name: str, folders: Folders, flags: str = "") -> None:
    done = itdl("reproduce", name, "--data", folders.data, "--out", folders.work, flags="--rivals " + flags)
    print(f"{done.cpu_seconds / 60:.0f} minutes of CPU time, {done.megabytes / 1000:.1f} GB\n")
    print((folders.work / f"{name}.md").read_text())


def usps_tables(folders: Folders) -> None:
    reproduce("usps", folders)


def scenes_tables(folders: Folders) -> None:
    reproduce("scenes15", folders)


def yale_tables(folders: Folders) -> None:
    reproduce("yaleb", folders, "--splits 3")


def claims(folders: Folders) -> None:
    """The figures of docs/paper.md that `itdl reproduce` does not give."""
    print_header("σᵣ², as a multiple of ours", "Distinct atoms of the 300 at T = 30", "Accuracy at T = 2")
    flags = "--preset paper --selector scaled --weights paper --iterations 0 --baselines=false --json --quiet".split()
    for multiple in ("1", "1e3", "1e4", "1e5", "1e6"):
        train = ("residuals", "train", *folders.usps(), *flags)
        environment = {"RESIDUAL_MULTIPLE": multiple}
        accuracy = run(*train, "--sparsity", "2", environment=environment).percent()
        run(*train, environment=environment)
        atoms = folders.work / "atoms.csv"
        itdl("export", folders.work / "model.itdl", "--part", "atoms", "-o", atoms)
        print_row(multiple, distinct_atoms(atoms), accuracy)

    print_header("Nine shared atoms from", "Before the update", "After")
    for dictionary in ("fddl", "ksvd"):
        done = itdl("train", *folders.usps(), flags=f"--preset paper --mode shared --sparsity 9 --init {dictionary}")
        print_row(dictionary, done.percent("baselines", "before_update"), done.percent())


def distinct_atoms(exported: Path, features: int = 256) -> int:
    _header, *rows = exported.read_text().splitlines()
    return len({tuple(row.split(",")[-features:]) for row in rows})


def usps_part(folders: Folders, share: float) -> Path:
    """Write a stratified share of the USPS training digits."""
    rest, part = folders.work / "rest.npz", folders.work / "part.npz"
    itdl("split", folders.find("zip.train.gz"), "--holdout", str(share), "--train", rest, "--test", part)
    return part


def objectives(folders: Folders) -> None:
    digits = usps_part(folders, 0.275)
    flags = "--mode shared --classifier rbf --init samples --atoms 64 --iterations 30 --folds 2 --seeds 3"
    varied = [f"--vary=objective={objective}" for objective in OBJECTIVES]
    print_header("T", "Settings", "Accuracy", "Difference from the first: 95% interval")
    for length in ("2", "9"):
        for row in json.loads(itdl("compare", digits, "--sparsity", length, *varied, flags=flags).output)["rows"]:
            accuracy = f"{100 * row['accuracy']:.1f} ± {100 * row['std']:.1f}"
            ends = [f"{100 * row['difference'][end]:+.1f}" for end in ("low", "high") if "difference" in row]
            print_row(length, row["settings"], accuracy, " to ".join(ends))


def selectors(folders: Folders) -> None:
    sets: list[tuple[str | Path, ...]] = [
        (PROJECT / "dataset/digits.csv.gz", "--atoms", "128"),
        (usps_part(folders, 0.4115), "--atoms", "128"),
        (folders.find("heart_scale"), "--atoms", "52"),
        (folders.find("YaleB_32x32.mat"), "--atoms", "128"),
    ]
    modes = ("--mode shared --sparsity 9", "--mode dedicated --sparsity 4")
    print_header("Selector", *modes)
    for selector in ("itds --weights paper", "itds --weights balanced", "projection", "random"):
        cells = []
        for mode in modes:
            runs = [itdl("crossval", *data, flags=f"--folds 3 --selector {selector} {mode}") for data in sets]
            before = mean(done.percent("baselines", "before_update") for done in runs)
            cells.append(f"{before:.1f} → {mean(done.percent() for done in runs):.1f}")
        print_row(f"`{selector}`", *cells)


def encoders(folders: Folders) -> None:
    print_header("On the USPS test file", "Accuracy", "Linear SVM on the pixels", "CPU time")
    short = "--sparsity 2 --classifier knn"
    for flags in (
        f"--mode shared --objective shannon {short}",
        f"--encoder threshold {short}",
        f"--encoder threshold {short} --image-size 16x16 --augment",
        "--encoder topk:k=8",
        "--encoder lista",
    ):
        done = itdl("train", *folders.usps(), flags=flags)
        print_row(f"`{flags}`", done.percent(), done.percent("baselines", "linear_svm"), f"{done.cpu_seconds:.0f} s")

    print_header("On six small tables", "Mean accuracy", "CPU time")
    names = ("glass.csv", "heart_scale", "ionosphere.csv", "pima-indians-diabetes.csv", "sonar.csv", "wheat-seeds.csv")
    common = "--classifier rbf --c 4 --relative-gamma 1 --folds 3"
    for flags in ("--encoder threshold", "--mode shared --objective nca --bandwidth 0.8 --iterations 10"):
        done = itdl("compare", *map(folders.find, names), flags=f"{common} {flags}")
        accuracy = mean(100 * row["accuracy"] for row in json.loads(done.output)["rows"])
        print_row(f"`{flags}`", accuracy, f"{done.cpu_seconds:.0f} s")


def few_labels(folders: Folders) -> None:
    script("bench/fewlabels.py", folders.find("zip.train.gz").parent)
