"""Races objectives over several data sets and seeds, on one core or on a Dask cluster.

python sweep.py                                    # one job after another
python sweep.py --workers 2                        # a cluster on this machine
python sweep.py --scheduler tcp://127.0.0.1:8786   # a cluster that is running
"""

import argparse
import itertools
from collections.abc import Sequence

import joblib
import pandas as pd
from distributed import Client
from sklearn import datasets
from sklearn.model_selection import StratifiedKFold, cross_val_score

from itdl import ITDLClassifier

LOADERS = {
    "iris": datasets.load_iris,
    "wine": datasets.load_wine,
    "cancer": datasets.load_breast_cancer,
    "digits": datasets.load_digits,
}


def score(data: str, objective: str, seed: int) -> float:
    """Cross-validate one objective. The job loads its own data, so Dask can repeat it if its worker is lost."""
    X, y = LOADERS[data](return_X_y=True)
    model = ITDLClassifier(objective=objective, seed=seed, baselines=False, threads=1)
    folds = StratifiedKFold(3, shuffle=True, random_state=seed)
    with joblib.parallel_backend("sequential"):  # Otherwise the folds and their data would go back to the cluster.
        return float(cross_val_score(model, X, y, cv=folds, error_score="raise").mean())


def sweep(data: Sequence[str], objectives: Sequence[str], seeds: int) -> pd.DataFrame:
    """Score every combination, on whichever backend joblib has been given."""
    jobs = list(itertools.product(data, objectives, range(seeds)))
    scores = joblib.Parallel(batch_size=1)(joblib.delayed(score)(*job) for job in jobs)
    return pd.DataFrame(jobs, columns=["data", "objective", "seed"]).assign(accuracy=scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", nargs="+", choices=LOADERS, default=["iris", "wine", "cancer"])
    parser.add_argument("--objectives", nargs="+", default=["qmi", "nca", "lda"])
    parser.add_argument("--seeds", type=int, default=3, help="how many seeds")
    parser.add_argument("--output", help="CSV file for every job's score")
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--workers", type=int, help="start this many worker processes here")
    cluster.add_argument("--scheduler", help="address of a Dask scheduler")
    args = parser.parse_args()

    if args.scheduler or args.workers:
        with connect(args.scheduler, args.workers), joblib.parallel_backend("dask"):
            scores = sweep(args.data, args.objectives, args.seeds)
    else:
        scores = sweep(args.data, args.objectives, args.seeds)

    if args.output:
        scores.to_csv(args.output, index=False)
    print(scores.groupby(["data", "objective"])["accuracy"].agg(["mean", "std"]).round(3))


def connect(scheduler: str | None, workers: int | None) -> Client:
    if scheduler:
        return Client(scheduler)
    return Client(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


if __name__ == "__main__":
    main()
