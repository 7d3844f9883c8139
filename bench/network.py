#!/usr/bin/python3
"""Train the small convolutional network that the manual compares itdl with, and print its test accuracy as JSON.

    bench/network.py TRAIN.npz TEST.npz [--steps N] [--no-mirror]

Each file holds square images as X, of N×H×W or N×H×W×3, and their classes from 0 as y. It runs on one thread.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

BATCH = 64


def read(path: Path) -> tuple[Tensor, Tensor]:
    with np.load(path) as arrays:
        images = torch.from_numpy(arrays["X"].astype(np.float32))
        labels = torch.from_numpy(arrays["y"].astype(np.int64))
    return images.reshape(*images.shape[:3], -1).permute(0, 3, 1, 2), labels


def build(channels: int, side: int, classes: int) -> nn.Module:
    """Four convolutions, each with batch normalisation. The first brings larger images down to about 32 positions."""
    layers: list[nn.Module] = []
    reach = max(1, side // 32)
    for filters, pools in (32, True), (64, True), (64, False), (128, True):
        layers.append(nn.Conv2d(channels, filters, 2 * reach + 1, stride=reach, padding=reach, bias=False))
        if pools:
            layers.append(nn.MaxPool2d(2))
        layers += [nn.BatchNorm2d(filters, momentum=0.3), nn.ReLU()]
        channels, reach = filters, 1
    return nn.Sequential(*layers, nn.AdaptiveAvgPool2d(2), nn.Flatten(), nn.Linear(4 * channels, classes))


def augmented(batch: Tensor, mirror: bool) -> Tensor:
    """Move the batch by up to a sixteenth of its side, and mirror half of it."""
    side = batch.shape[-1]
    margin = side // 16
    top, left = torch.randint(2 * margin + 1, (2,)).tolist()
    batch = nn.functional.pad(batch, [margin] * 4, mode="replicate")[..., top : top + side, left : left + side]
    if mirror:
        batch = torch.cat([batch[: BATCH // 2], batch[BATCH // 2 :].flip(-1)])
    return batch.contiguous(memory_format=torch.channels_last)


def fit(images: Tensor, labels: Tensor, steps: int, mirror: bool) -> nn.Module:
    network = build(images.shape[1], images.shape[-1], int(labels.max()) + 1).to(memory_format=torch.channels_last)
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    rates = torch.optim.lr_scheduler.OneCycleLR(optimizer, max_lr=0.006, total_steps=steps, pct_start=0.2)
    loss = nn.CrossEntropyLoss(label_smoothing=0.1)
    for rows in torch.randint(len(labels), (steps, BATCH)):
        optimizer.zero_grad()
        loss(network(augmented(images[rows], mirror)), labels[rows]).backward()
        optimizer.step()
        rates.step()
    return network.eval()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--steps", type=int, default=1500)
    parser.add_argument("--no-mirror", action="store_true", help="for digits and letters")
    arguments = parser.parse_args()

    torch.set_num_threads(1)
    torch.manual_seed(0)
    images, labels = read(arguments.train)
    deviation, mean = torch.std_mean(images, (0, 2, 3), keepdim=True)
    network = fit((images - mean) / deviation, labels, arguments.steps, not arguments.no_mirror)
    images, labels = read(arguments.test)
    with torch.no_grad():
        scores = torch.cat([network((part - mean) / deviation) for part in images.split(256)])
    print(json.dumps({"accuracy": (scores.argmax(1) == labels).double().mean().item()}))


if __name__ == "__main__":
    main()
