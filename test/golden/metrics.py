#!/usr/bin/env python3
"""Write metrics/testdata/golden.json: scikit-learn's metrics on made-up predictions, with many ties."""
import json
from pathlib import Path

import numpy as np
from sklearn.metrics import f1_score, log_loss, roc_auc_score


def case(classes: int, samples: int) -> dict[str, object]:
    random = np.random.default_rng(classes)
    truth = random.choice(classes, samples, p=random.dirichlet(np.full(classes, 5)))
    counts = random.integers(0, 4, (samples, classes)).astype(float)
    counts += 2 * np.eye(classes)[truth] * (random.random((samples, 1)) < 0.6)
    counts[counts.sum(1) == 0] = 1
    probabilities = counts / counts.sum(1, keepdims=True)
    predicted = probabilities.argmax(1)
    is_binary = classes == 2
    values = {
        "auc": roc_auc_score(truth, probabilities[:, 1] if is_binary else probabilities, multi_class="ovr"),
        "log-loss": log_loss(truth, probabilities),
        "f1": f1_score(truth, predicted, average="binary" if is_binary else "macro"),
    }
    return {"truth": truth.tolist(), "predicted": predicted.tolist(), "counts": counts.tolist(), "values": values}


if __name__ == "__main__":
    path = Path(__file__).parents[2] / "metrics/testdata/golden.json"
    path.write_text(json.dumps([case(2, 80), case(3, 70), case(6, 90)], separators=(",", ":")) + "\n")
