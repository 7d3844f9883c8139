#!/usr/bin/env python3
"""Write testdata/patches.json: the encoder patches, its statistics and gradients by PyTorch, from stored patches."""

import json
from pathlib import Path

import torch
from torch import Tensor
from torch.nn.functional import normalize, one_hot, pad, relu, unfold

torch.set_default_dtype(torch.float64)
torch.manual_seed(0)
COUNT, CHANNELS, HEIGHT, WIDTH = 6, 3, 8, 10
IMAGES = torch.rand(COUNT, CHANNELS, HEIGHT, WIDTH).round(decimals=2)
LABELS = torch.tensor([0, 1, 2, 0, 1, 0])
ATOMS = {"first": torch.randn(3, 75).round(decimals=2), "second": torch.randn(2, 54).round(decimals=2)}
LEARNED: dict[str, Tensor] = {}


def learned(name: str, start: Tensor) -> Tensor:
    LEARNED[f"encoder.{name}"] = start.clone().requires_grad_()
    return LEARNED[f"encoder.{name}"]


def cell_weights(positions: int, cells: int) -> Tensor:
    places = (torch.arange(positions) + 0.5) * cells / positions
    return (-2 * (places - 0.5 - torch.arange(cells)[:, None]).square()).softmax(1)


def layer(x: Tensor, name: str, side: int, ridge: float, threshold: float, grid: tuple[int, int]) -> Tensor:
    """The first layer has contrast. The images are so few that the statistics come from all their patches."""
    patches = unfold(pad(x, (side // 2,) * 4, mode="replicate"), side).transpose(1, 2).flatten(0, 1)
    if name == "first":
        patches = patches - patches.mean(1, keepdim=True)
        energies = patches.square().sum(1, keepdim=True)
        patches = patches / (energies + energies.mean() / 2).sqrt()
    patches = patches - patches.detach().mean(0)
    values, vectors = torch.linalg.eigh(patches.detach().T.cov(correction=0))
    whitener = vectors @ torch.diag((values + ridge * values.mean()).rsqrt()) @ vectors.T
    r = patches @ whitener @ normalize(learned(name, ATOMS[name])).T
    r = r / r.detach().square().mean().sqrt()
    b = learned(f"{name}.thresholds", torch.full((1, r.shape[1]), threshold))
    responses = torch.cat([relu(r - b), relu(-r - b)], 1).reshape(len(x), *x.shape[2:], -1)
    down, across = cell_weights(x.shape[2], grid[0]), cell_weights(x.shape[3], grid[1])
    return (torch.einsum("nyxc,iy,jx->ncij", responses, down, across) + 1e-3).sqrt()


def smoothed_softmax(x: Tensor) -> Tensor:
    """softmax:smoothing=0.2:start=2:decay=0, with its classifier at its start."""
    u = x - x.mean(0)
    u = u / u.square().sum(1).mean().sqrt()
    members = one_hot(LABELS).double()
    means = (members.T @ u / members.sum(0)[:, None]).detach()
    scores = 2 * u @ means.T - means.square().sum(1)
    return -torch.nn.functional.cross_entropy(scores, LABELS, label_smoothing=0.2)


if __name__ == "__main__":
    middle = layer(IMAGES, "first", 5, 0.1, 0.25, (8, 8))
    codes = layer(middle, "second", 3, 1.0, 0.5, (2, 2)).permute(0, 2, 3, 1).flatten(1)
    value = smoothed_softmax(codes)
    value.backward()
    golden = {
        "signals": IMAGES.flatten(1).tolist(),
        "width": WIDTH,
        "height": HEIGHT,
        "labels": LABELS.tolist(),
        "atoms": {f"encoder.{name}": atoms.tolist() for name, atoms in ATOMS.items()},
        "responses": codes.tolist(),
        "value": value.item(),
        "by_learned": {name: matrix.grad.tolist() for name, matrix in LEARNED.items() if matrix.grad is not None},
    }
    path = Path(__file__).parent.parent / "testdata/patches.json"
    path.write_text(json.dumps(golden, separators=(",", ":")) + "\n")
