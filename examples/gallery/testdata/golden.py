#!/usr/bin/env python3
"""Write golden.json: the gallery's values and gradients by PyTorch, each in the form that is usual there.

noise.json is the first 126 numbers that Random draws at seed 0 and step 0, which vib's twin must share.
"""
import json
import math
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor
from torch.distributions import Normal, kl_divergence
from torch.nn.functional import batch_norm, cosine_similarity, cross_entropy, normalize, one_hot, relu, softshrink

torch.set_default_dtype(torch.float64)
torch.manual_seed(0)
SIGMA, PROGRESS = 0.9, 0.25
LABELS = torch.repeat_interleave(torch.tensor([20, 12, 8, 2]))
N, H = len(LABELS), one_hot(LABELS).double()
CLASSES = [LABELS == label for label in LABELS.unique()]
SAME, OTHERS = LABELS[:, None] == LABELS[None], ~torch.eye(N, dtype=torch.bool)
SIGNALS = (torch.randn(N, 5) + 2 * one_hot(LABELS, 5)).round(decimals=2)
PHI = (torch.randn(5, 3) / 2).round(decimals=2)
TARGET = torch.randn(N).round(decimals=2)
COPIES = torch.arange(N) // 2
SOURCE = torch.arange(N) % 3 != 1  # the samples that keep their labels for mmd


def squared_distances(a: Tensor, b: Tensor) -> Tensor:
    return (a[:, None] - b[None]).square().sum(2)


def wda(x: Tensor) -> Tensor:
    def transport(a: Tensor, b: Tensor) -> Tensor:
        cost = squared_distances(a, b)
        kernel, v = (-cost).exp(), torch.ones(len(b))
        for _ in range(10):
            u = 1 / len(a) / (kernel @ v)
            v = 1 / len(b) / (kernel.T @ u)
        return (u[:, None] * kernel * v * cost).sum()

    x = x / (x.var(0, unbiased=False).sum() + 1e-12).sqrt()
    between = sum(transport(x[a], x[b]) for c, a in enumerate(CLASSES) for b in CLASSES[:c])
    return between / (sum(transport(x[a], x[a]) for a in CLASSES) + 1e-12)


def renyi(x: Tensor) -> Tensor:
    def entropy(kernel: Tensor) -> Tensor:
        return torch.linalg.eigvalsh(kernel / kernel.trace()).abs().pow(1.01).sum().log2() / (1 - 1.01)

    k = (-squared_distances(x, x) / (2 * SIGMA**2)).exp()
    return entropy(k) + entropy(SAME.double()) - entropy(k * SAME)


def low_rank(x: Tensor) -> Tensor:
    return torch.linalg.matrix_norm(x, "nuc") - sum(torch.linalg.matrix_norm(x[rows], "nuc") for rows in CLASSES)


def arcface(x: Tensor) -> Tensor:
    z = normalize(x - x.mean(0))
    cos = z @ normalize(H.T @ z).detach().T
    sin, margin = (1 + 1e-6 - cos**2).sqrt(), torch.tensor(0.5)
    own = torch.where(cos < -margin.cos(), cos - margin * margin.sin(), cos * margin.cos() - sin * margin.sin())
    return -cross_entropy(16 * torch.where(H > 0, own, cos), LABELS)


def fastap(x: Tensor) -> Tensor:
    z = normalize(x - x.mean(0))
    pulses = relu(1 - (squared_distances(z, z)[..., None] - torch.linspace(0, 4, 11)).abs() / 0.4)
    hits, every = (pulses * (SAME & OTHERS)[..., None]).sum(1), (pulses * OTHERS[..., None]).sum(1)
    precision = hits.cumsum(1) / every.cumsum(1).clamp(min=1e-100)
    return ((hits * precision).sum(1) / (SAME & OTHERS).sum(1)).mean()


def barlow_twins(x: Tensor) -> Tensor:
    first, second = (batch_norm(view, None, None, training=True) for view in (x[0::2], x[1::2]))
    c = first.T @ second / len(first)
    return -(c.diag() - 1).square().sum() - 0.005 * (c - c.diag().diag()).square().sum()


def mmd(x: Tensor) -> Tensor:
    def mean_kernel(a: Tensor, b: Tensor) -> Tensor:
        return (-squared_distances(a, b) / (4 * SIGMA**2)).exp().mean()

    source, target, same = x[SOURCE], x[~SOURCE], SAME[SOURCE][:, SOURCE]
    k = (-2 * squared_distances(source, source) / SIGMA**2).exp() * OTHERS[SOURCE][:, SOURCE]
    nca = (((k * same).sum(1) + 1e-12 * same.double().mean(1)) / (k.sum(1) + 1e-12)).mean()
    return nca - mean_kernel(source, source) - mean_kernel(target, target) + 2 * mean_kernel(source, target)


def mlkr(x: Tensor) -> Tensor:
    weights = (-squared_distances(x, x) / SIGMA**2).masked_fill(~OTHERS, -torch.inf).softmax(1)
    return -(weights @ TARGET - TARGET).square().mean()


def vib(x: Tensor, gain: Tensor, spread: Tensor, base: Tensor, weights: Tensor) -> Tensor:
    noise = torch.tensor(json.loads(Path(__file__).with_name("noise.json").read_text())).reshape(N, 3)
    x = x - x.mean(0)
    x = x / (x.square().mean() + 1e-12).sqrt()
    posterior = Normal(x * gain, ((0.1 * x @ spread + base) / 2).exp())
    rate = kl_divergence(posterior, Normal(0.0, 1.0)).sum(1).mean()
    return -cross_entropy((posterior.mean + posterior.stddev * noise) @ weights, LABELS) - 0.01 * PROGRESS * rate


def byol(x: Tensor, hidden: Tensor, predictor: Tensor, target: Tensor) -> Tensor:
    online = relu(batch_norm(x @ hidden, None, None, training=True)) @ predictor
    with torch.no_grad():
        wanted = batch_norm(SIGNALS @ target, None, None, training=True)
    agreement = cosine_similarity(online[0::2], wanted[1::2]) + cosine_similarity(online[1::2], wanted[0::2])
    return -(4 - 2 * agreement).mean()


def elastic_net(atoms: Tensor) -> Tensor:
    """Differentiates through all the steps of ISTA, and so knows nothing of the implicit gradient."""
    atoms = normalize(atoms)
    step, codes = 1 / (torch.linalg.matrix_norm(atoms, 2).item() ** 2 + 0.01), torch.zeros(N, len(atoms))
    for _ in range(20000):
        codes = softshrink(codes - step * ((codes @ atoms - SIGNALS) @ atoms.T + 0.01 * codes), 0.1 * step)
    return codes


def case(formula: Callable[..., Tensor], **shapes: tuple[int, int]) -> dict[str, object]:
    phi = PHI.clone().requires_grad_()
    given = {name: torch.randn(shape).round(decimals=2).requires_grad_() for name, shape in shapes.items()}
    if formula is elastic_net:
        value = (formula(*given.values()) @ phi).square().mean()
    else:
        value = formula(SIGNALS @ phi, **given)
    value.backward()
    labels = torch.where(SOURCE, LABELS, -1) if formula is mmd else LABELS
    result: dict[str, object] = {"labels": labels.tolist(), "value": value.item(), "gradient": phi.grad.tolist()}
    if given:
        result["given"] = {name: m.tolist() for name, m in given.items()}
        result["gradients"] = {name: m.grad.tolist() for name, m in given.items() if m.grad is not None}
    if formula is byol:
        decay = 1 - (1 - 0.96) * (math.cos(math.pi * PROGRESS) + 1) / 2
        result["next"] = {"target": (decay * given["target"] + (1 - decay) * PHI).tolist()}
    return result


if __name__ == "__main__":
    formulas = (wda, renyi, low_rank, arcface, fastap, barlow_twins, mmd, mlkr)
    cases = {f.__name__.replace("_", "-"): case(f) for f in formulas}
    cases["vib"] = case(vib, gain=(1, 3), spread=(3, 3), base=(1, 3), weights=(3, 4))
    cases["byol"] = case(byol, hidden=(3, 64), predictor=(64, 3), target=(5, 3))
    cases["task-driven"] = case(elastic_net, **{"encoder.atoms": (5, 5)})
    golden = {
        "signals": SIGNALS.tolist(), "phi": PHI.tolist(), "sigma": SIGMA, "progress": PROGRESS,
        "target": TARGET.tolist(), "copies": COPIES.tolist(), "cases": cases,
    }
    Path(__file__).with_suffix(".json").write_text(json.dumps(golden, separators=(",", ":")) + "\n")
