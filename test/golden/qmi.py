#!/usr/bin/env python3
"""Write testdata/qmi.json: I_Q (eq. 16-17, without its constant) and its gradient, by PyTorch."""
import json
from pathlib import Path

import torch


def case(class_sizes: list[int], features: int, dims: int, sigma: float) -> dict[str, object]:
    labels = torch.repeat_interleave(torch.tensor(class_sizes))
    labels = labels[torch.randperm(len(labels))]
    signals = (torch.randn(len(labels), features).double() + labels[:, None] / 2).round(decimals=2)
    phi = (torch.randn(features, dims).double() / 2).round(decimals=2).requires_grad_()
    codes = signals @ phi
    kernel = torch.exp(-(codes[:, None] - codes[None]).square().sum(2) / (4 * sigma**2))
    priors = torch.tensor(class_sizes).double() / len(labels)
    within = kernel[labels[:, None] == labels[None]].sum()
    between = (priors[labels] * kernel.sum(1)).sum()
    value = (within - 2 * between + priors.square().sum() * kernel.sum()) / len(labels) ** 2
    value.backward()
    return {"signals": signals.tolist(), "labels": labels.tolist(), "phi": phi.tolist(), "sigma": sigma,
            "value": value.item(), "gradient": phi.grad.tolist()}


if __name__ == "__main__":
    torch.manual_seed(0)
    cases = [case([9, 4], 3, 1, 0.7), case([70, 33, 7, 1], 6, 2, 1.0), case([20, 12, 8], 32, 30, 9.0)]
    (Path(__file__).parent.parent / "testdata/qmi.json").write_text(json.dumps(cases, separators=(",", ":")) + "\n")
