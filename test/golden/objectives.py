#!/usr/bin/env python3
"""Write testdata/objectives.json: objectives, encoders and their gradients by PyTorch, from N×N tensors and loops."""
import json
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, normalize, one_hot, relu, softplus

torch.set_default_dtype(torch.float64)
torch.manual_seed(0)
SIGMA, FAINT = 0.9, 1e-12
LABELS = torch.repeat_interleave(torch.tensor([30, 17, 9, 1]))[torch.randperm(57)]
N, H = len(LABELS), one_hot(LABELS).double()
SAME, OTHERS = LABELS[:, None] == LABELS[None], ~torch.eye(N, dtype=torch.bool)
SIGNALS = (torch.randn(N, 5) + 3 * one_hot(LABELS, 5)).round(decimals=2)
PHI = (torch.randn(5, 3) / 2).round(decimals=2)
ATOMS = (torch.randn(7, 5) / 2).round(decimals=2)
ENCODER_PHI = (torch.randn(7, 3) / 2).round(decimals=2)
COPIES = torch.randint(25, (N,))  # Originals have unequally many views, and some have one.
FEW_LABELS = torch.where((torch.rand(N) < 0.4) | (LABELS == 3), LABELS, -1)
LEARNED: dict[str, Tensor] = {}  # of the case that is running


def learned(name: str, start: Tensor) -> Tensor:
    LEARNED[name] = start.detach().clone().requires_grad_()
    return LEARNED[name]


def distances(x: Tensor) -> Tensor:
    return torch.cdist(x, x, compute_mode="donot_use_mm_for_euclid_dist")


def cosines(x: Tensor) -> Tensor:
    z = normalize(x - x.mean(0))
    return z @ z.T


def kernel(name: str, x: Tensor, sigma: float) -> Tensor:
    d = distances(x) / (2 * sigma)
    return {"gaussian": torch.exp(-d**2), "laplacian": torch.exp(-d), "student": 1 / (1 + d**2)}[name]


def qmi(x: Tensor, name: str) -> Tensor:
    z = H - H.mean(0)
    return (z @ z.T * kernel(name, x, SIGMA)).mean()


def nca(x: Tensor, name: str) -> Tensor:
    k = kernel(name, x, SIGMA / 8**0.5) * OTHERS
    return (((k * SAME).sum(1) + FAINT * H.mean(0)[LABELS]) / (k.sum(1) + FAINT)).mean()


def student(x: Tensor, width: float, freedom: float) -> Tensor:
    k = (1 + (distances(x) / (width * SIGMA)) ** 2 / freedom) ** (-(freedom + 1) / 2) * OTHERS
    return (((k * SAME).sum(1) + FAINT) / (k.sum(1) + FAINT)).log().mean()


def supcon(x: Tensor, temperature: float) -> Tensor:
    s = cosines(x) / temperature
    return sum(s[i, OTHERS[i]].log_softmax(0)[SAME[i, OTHERS[i]]].mean() for i in range(N) if SAME[i].sum() > 1) / N


def contrastive(x: Tensor, margin: float) -> Tensor:
    d = distances(x) / SIGMA
    return -sum(d[i, SAME[i]].square().mean() + relu(margin - d[i, ~SAME[i]]).square().mean() for i in range(N)) / N


def triplet(x: Tensor, margin: float) -> Tensor:
    d = distances(x) / x.var(0, unbiased=False).sum().sqrt()
    return -sum(relu(margin + d[i, SAME[i]].max() - d[i, ~SAME[i]].min()) for i in range(N)) / N


def multi_similarity(x: Tensor, alpha: float, beta: float, base: float, epsilon: float) -> Tensor:
    s, loss = cosines(x), torch.zeros(())
    for i in range(N):
        positives, negatives = s[i, SAME[i] & OTHERS[i]], s[i, ~SAME[i]]
        if len(positives) > 0:
            positives, negatives = positives[positives < negatives.max() + epsilon], negatives[negatives > positives.min() - epsilon]
            loss = loss + (-alpha * (positives - base)).exp().sum().log1p() / alpha + (beta * (negatives - base)).exp().sum().log1p() / beta
    return -loss / N


def cka(x: Tensor) -> Tensor:
    centring = torch.eye(N) - 1 / N
    k, labels = centring @ kernel("gaussian", x, SIGMA) @ centring, centring @ SAME.double() @ centring
    return (k * labels).sum() / (k.norm() * labels.norm())


def mcr2(x: Tensor, distortion: float) -> Tensor:
    def rate(z: Tensor) -> Tensor:
        return torch.logdet(torch.eye(len(z)) + z.shape[1] / (len(z) * distortion) * z @ z.T) / 2
    z = normalize(x)
    return rate(z) - sum(H[:, c].mean() * rate(z[LABELS == c]) for c in LABELS.unique())


def lda(x: Tensor, ridge: float) -> Tensor:
    means = torch.stack([x[LABELS == label].mean(0) for label in LABELS])
    total = x.T.cov()
    return (torch.linalg.inv(total + ridge * total.diag().mean() * torch.eye(len(total))) @ means.T.cov()).trace()


def class_means(x: Tensor) -> Tensor:
    return torch.stack([x[LABELS == label].mean(0) for label in LABELS.unique()])


def softmax(x: Tensor, decay: float) -> Tensor:
    u = (x - x.mean(0)) / x.var(0, unbiased=False).sum().sqrt()
    weights = learned("weights", 4 * class_means(u).T)
    bias = learned("bias", -2 * class_means(u).square().sum(1)[None])
    return -cross_entropy(u @ weights + bias, LABELS) - decay * weights.square().sum()


def proxy_nca(x: Tensor) -> Tensor:
    x = x - x.mean(0)
    proxies = learned("proxies", class_means(x))
    return -cross_entropy(-(x[:, None] - proxies[None]).square().sum(2) / (2 * SIGMA**2), LABELS)


def circle(x: Tensor, margin: float, scale: float) -> Tensor:
    s, loss = cosines(x), torch.zeros(())
    for i in range(N):
        positives, negatives = s[i, SAME[i] & OTHERS[i]], s[i, ~SAME[i]]
        if len(positives) > 0:
            pull = -scale * relu(1 + margin - positives.detach()) * (positives - (1 - margin))
            push = scale * relu(negatives.detach() + margin) * (negatives - margin)
            loss = loss + softplus(pull.logsumexp(0) + push.logsumexp(0), threshold=500)
    return -loss / N


def infonce(x: Tensor, temperature: float) -> Tensor:
    s, total = cosines(x) / temperature, torch.zeros(())
    for i in range(N):
        views = COPIES[OTHERS[i]] == COPIES[i]
        if views.any():
            total = total + s[i, OTHERS[i]].log_softmax(0)[views].mean()
    return total / N


def infomax(x: Tensor, labels: Tensor) -> Tensor:
    known = labels >= 0
    k = (kernel("gaussian", x, SIGMA / 8**0.5) * OTHERS)[:, known]
    votes = k @ H[known] + FAINT * H[known].mean(0)
    posterior = normalize(votes if known.all() else votes[~known], p=1, eps=0)
    return torch.special.entr(posterior.mean(0)).sum() - torch.special.entr(posterior).sum(1).mean()


def topk(k: int, start: float) -> Tensor:
    c = SIGNALS @ learned("encoder.atoms", ATOMS).T
    responses = relu(c - learned("encoder.thresholds", (c.mean(0) + start * c.std(0, unbiased=False))[None]))
    largest = responses.topk(k)
    return torch.zeros_like(responses).scatter(1, largest.indices, largest.values)


def lista(layers: int, start: float) -> Tensor:
    atoms = learned("encoder.atoms", ATOMS)
    step = learned("encoder.step", 1 / torch.linalg.matrix_norm(atoms, 2).square().reshape(1, 1))
    inhibition = learned("encoder.inhibition", torch.eye(len(atoms)) - step * atoms @ atoms.T)
    drive = step * SIGNALS @ atoms.T
    thresholds = learned("encoder.thresholds", start * drive.square().mean(0).sqrt()[None]).abs()
    responses = torch.zeros_like(drive)
    for _ in range(layers):
        v = drive + responses @ inhibition
        responses = v.sign() * relu(v.abs() - thresholds)
    return responses


def evidence(x: Tensor) -> Tensor:
    scale, noise = (torch.tensor([-0.3, -2.5]) + 3.5 * learned("gp-kernel", torch.zeros(1, 2))[0]).exp()
    x = scale * x / x.var(0, unbiased=False).sum().sqrt()
    r = 3**0.5 * distances(x)
    k = (1 + r) * (-r).exp() + (noise + 3e-4) * torch.eye(len(x))
    z = H - H.mean(0)
    return -(z * torch.linalg.solve(k, z)).sum().log() / 2 - k.logdet() / (2 * len(x))


def outcome(value: Tensor, phi: Tensor) -> dict[str, object]:
    value.backward()
    by_learned = {name: LEARNED.pop(name).grad.tolist() for name in list(LEARNED)}
    return {"value": value.item(), "gradient": phi.grad.tolist(), "by_learned": by_learned}


def case(name: str, formula: Callable[..., Tensor], *parameters: float | str | Tensor) -> dict[str, object]:
    phi = PHI.clone().requires_grad_()
    return {"objective": name} | outcome(formula(SIGNALS @ phi, *parameters), phi)


def encoder_case(name: str, encoder: Callable[..., Tensor], *parameters: float) -> dict[str, object]:
    phi = ENCODER_PHI.clone().requires_grad_()
    value = qmi(encoder(*parameters) @ phi, "gaussian")
    return {"objective": "qmi", "encoder": name, "phi": ENCODER_PHI.tolist()} | outcome(value, phi)


if __name__ == "__main__":
    cases = [case(f"{f.__name__}:kernel={name}", f, name) for f in (qmi, nca) for name in ("gaussian", "laplacian", "student")] + [
        case("student", student, 0.25, 1), case("student:width=2:freedom=2.5", student, 2, 2.5),
        case("supcon", supcon, 0.1), case("supcon:temperature=0.5", supcon, 0.5),
        case("contrastive", contrastive, 5), case("contrastive:margin=2", contrastive, 2),
        case("triplet", triplet, 0.2), case("triplet:margin=0", triplet, 0),
        case("multi-similarity", multi_similarity, 2, 50, 0.5, 0.1),
        case("multi-similarity:alpha=3:beta=5:base=-0.2:epsilon=0", multi_similarity, 3, 5, -0.2, 0),
        case("cka", cka), case("mcr2", mcr2, 0.5), case("mcr2:distortion=0.1", mcr2, 0.1),
        case("lda", lda, 1e-3), case("lda:ridge=1", lda, 1),
        case("softmax", softmax, 1e-4), case("softmax:decay=0.1", softmax, 0.1), case("proxy-nca", proxy_nca),
        case("circle", circle, 0.4, 80), case("circle:margin=0.25:scale=4", circle, 0.25, 4),
        case("infonce", infonce, 0.1), case("infonce:temperature=0.5", infonce, 0.5),
        case("infomax", infomax, LABELS), case("infomax", infomax, FEW_LABELS) | {"labels": FEW_LABELS.tolist()},
        case("evidence", evidence),
        encoder_case("topk:k=2", topk, 2, 0.5), encoder_case("topk:k=3:start=-1", topk, 3, -1),
        encoder_case("lista", lista, 3, 1), encoder_case("lista:layers=5:start=0.3", lista, 5, 0.3),
    ]
    golden = {
        "signals": SIGNALS.tolist(), "labels": LABELS.tolist(), "copies": COPIES.tolist(), "atoms": ATOMS.tolist(),
        "phi": PHI.tolist(), "sigma": SIGMA, "cases": cases,
    }
    (Path(__file__).parent.parent / "testdata/objectives.json").write_text(json.dumps(golden, separators=(",", ":")) + "\n")
