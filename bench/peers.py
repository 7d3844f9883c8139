#!/usr/bin/env python3
"""Time itdl's benchmarks and their Python peers in one sitting, in float64, and print the ratios.

    python3 bench/peers.py [--quick]

It needs NumPy on OpenBLAS; scikit-learn, PyTorch and SPAMS are timed if they are installed.
The data is random, of the size of USPS. --quick leaves out the peers that take seconds.
"""
import argparse
import importlib.util
import timeit
from collections.abc import Callable

from openblas import tune_openblas
from running import go_benchmark

tune_openblas()

import numpy as np  # noqa: E402

SAMPLES, FEATURES, ATOMS, SPARSITY = 7291, 256, 512, 30
RANDOM = np.random.default_rng(0)


def unit_rows(matrix: np.ndarray) -> np.ndarray:
    return matrix / np.linalg.norm(matrix, axis=1)[:, None]


SIGNALS = unit_rows(np.clip(RANDOM.standard_normal((SAMPLES, FEATURES)) - 0.2, 0, 1))
DICTIONARY = unit_rows(SIGNALS[:ATOMS] + RANDOM.normal(0, 0.01, (ATOMS, FEATURES)))
PHI, _ = np.linalg.qr(SIGNALS[:SPARSITY].T)
MEMBER = RANDOM.random(SAMPLES) < 1 / 6
Z = np.outer(MEMBER - MEMBER.mean(), [1, -1])  # one-hot labels less their means
CLASSES = np.eye(10)[RANDOM.integers(10, size=SAMPLES)]
SQUARE = RANDOM.random((2000, 2000))
SCATTER = np.cov(RANDOM.standard_normal((1500, 2000)))
# The lasso's work depends on the data, so these are drawn as the Go benchmark's are: about 17 non-zeros at this L1.
L1 = 0.15
LOW_RANK = unit_rows(np.maximum(0, RANDOM.standard_normal((SAMPLES, 40)) @ RANDOM.standard_normal((40, FEATURES))
                                + RANDOM.normal(0, 2, (SAMPLES, FEATURES))))
LOW_RANK_DICTIONARY = unit_rows(LOW_RANK[:ATOMS] + RANDOM.normal(0, 0.01, (ATOMS, FEATURES)))


def dgemm() -> None:
    np.dot(SQUARE, SQUARE)


def eigen_lapack() -> None:
    """All the eigenpairs of a scatter matrix of size 1500, by dsyevd."""
    np.linalg.eigh(SCATTER)


def qmi_numpy() -> None:
    """I_Q and its closed-form gradient at σ = ½, in strips that fit the cache."""
    codes = SIGNALS @ PHI
    squares = np.einsum("ij,ij->i", codes, codes)
    left = np.column_stack([2 * codes, -squares, np.ones(SAMPLES)])
    right = np.column_stack([codes, np.ones(SAMPLES), -squares])
    moments = np.empty((SAMPLES, SPARSITY + 2))
    for strip in np.array_split(np.arange(SAMPLES), SAMPLES // 32):
        weights = left[strip] @ right.T
        np.exp(weights, out=weights)
        weights *= Z[strip] @ Z.T
        moments[strip] = weights @ right
    totals = moments[:, SPARSITY]
    _value = totals.sum() / SAMPLES**2
    _gradient = SIGNALS.T @ (moments[:, :SPARSITY] - totals[:, None] * codes) * (4 / SAMPLES**2)


def qmi_torch() -> None:
    """The same by autodiff. In strips that is ten times as fast as on N×N tensors."""
    import torch

    torch.set_num_threads(1)
    phi, z = torch.from_numpy(PHI).requires_grad_(), torch.from_numpy(Z)
    codes = torch.from_numpy(SIGNALS) @ phi
    x = codes.detach().requires_grad_()
    for first in range(0, SAMPLES, 64):
        strip = slice(first, first + 64)
        squares = (x * x).sum(dim=1)
        kernel = torch.addmm(-squares[strip, None] - squares, x[strip], x.T, alpha=2).exp()
        (torch.sum(z[strip] * (kernel @ z)) / SAMPLES**2).backward()
    torch.autograd.grad(codes, phi, x.grad)


def student_numpy() -> None:
    """The mean of log p(own class) under the kernel 1/(1 + d²), and its gradient derived by hand, in strips."""
    codes = SIGNALS @ PHI
    squares, ones = np.einsum("ij,ij->i", codes, codes), np.ones(SAMPLES)
    left = np.column_stack([-2 * codes, 1 + squares, ones])
    right = np.column_stack([codes, ones, squares])
    extended = np.column_stack([codes, ones])
    moments, _value = np.zeros_like(extended), 0.0
    for first in range(0, SAMPLES, 32):
        strip = slice(first, first + 32)
        kernel = left[strip] @ right.T
        np.reciprocal(kernel, out=kernel)
        np.fill_diagonal(kernel[:, strip], 0)
        by_class = kernel @ CLASSES
        own, every = np.sum(by_class * CLASSES[strip], axis=1), by_class.sum(axis=1)
        _value += np.log(own / every).sum() / SAMPLES
        kernel *= kernel
        kernel *= (CLASSES[strip] / own[:, None] - 1 / every[:, None]) @ CLASSES.T
        moments[strip] += kernel @ extended
        moments += kernel.T @ extended[strip]
    _gradient = SIGNALS.T @ (moments[:, :SPARSITY] - moments[:, SPARSITY:] * codes) * (2 / SAMPLES)


def student_torch() -> None:
    """The same by autodiff, in strips."""
    import torch

    torch.set_num_threads(1)
    phi, classes = torch.from_numpy(PHI).requires_grad_(), torch.from_numpy(CLASSES)
    codes = torch.from_numpy(SIGNALS) @ phi
    x = codes.detach().requires_grad_()
    for first in range(0, SAMPLES, 64):
        strip = slice(first, first + 64)
        squares = (x * x).sum(dim=1)
        kernel = torch.addmm(1 + squares[strip, None] + squares, x[strip], x.T, alpha=-2).reciprocal()
        by_class = kernel @ classes - classes[strip]
        (torch.log(torch.sum(by_class * classes[strip], dim=1) / by_class.sum(dim=1)).sum() / SAMPLES).backward()
    torch.autograd.grad(codes, phi, x.grad)


PROCESS_SIGNALS, PROCESS_TARGETS = SIGNALS[:1000], CLASSES[:1000] - CLASSES[:1000].mean(axis=0)
IMAGES = RANDOM.random((200, 3, 32, 32))


def evidence_numpy() -> None:
    """A Gaussian process's evidence on 1000 codes, and its gradient derived by hand, on LAPACK."""
    from scipy.linalg import lapack

    codes = PROCESS_SIGNALS @ PHI
    squares = np.einsum("ij,ij->i", codes, codes)
    distances = np.sqrt(3 * np.clip(np.add.outer(squares, squares) - 2 * codes @ codes.T, 0, None))
    slopes = np.exp(-distances)
    kernel = slopes + slopes * distances
    kernel.flat[:: len(kernel) + 1] += 0.1
    root, _ = lapack.dpotrf(kernel, overwrite_a=True)
    log_det = 2 * np.log(np.diag(root)).sum()
    upper, _ = lapack.dpotri(root, overwrite_c=True)
    precision = upper + np.triu(upper, 1).T
    coefficients = precision @ PROCESS_TARGETS
    misfit = np.vdot(coefficients, PROCESS_TARGETS)
    _value = -(np.log(misfit) + log_det / len(kernel)) / 2
    slopes *= coefficients @ (coefficients.T / misfit) - precision / len(kernel)
    _gradient = 3 * PROCESS_SIGNALS.T @ (slopes @ codes - slopes.sum(axis=1, keepdims=True) * codes)


def evidence_torch() -> None:
    """The same by autodiff."""
    import torch

    torch.set_num_threads(1)
    targets = torch.from_numpy(PROCESS_TARGETS)
    codes = torch.from_numpy(PROCESS_SIGNALS) @ torch.from_numpy(PHI).requires_grad_()
    distances = np.sqrt(3) * torch.cdist(codes, codes)
    root = torch.linalg.cholesky(torch.exp(-distances) * (distances + 1) + 0.1 * torch.eye(len(codes)))
    misfit = torch.sum(targets * torch.cholesky_solve(targets, root))
    (-torch.log(misfit) / 2 - torch.log(torch.diag(root)).mean()).backward()


def patches_by_torch(precision: str) -> None:
    """The evidence of 200 colour images of 32×32 through two layers of patches, with the whitening folded in."""
    import torch
    from torch.nn.functional import avg_pool2d, conv2d, pad

    torch.set_num_threads(1)
    dtype = getattr(torch, precision)
    images = torch.from_numpy(IMAGES).to(dtype)
    shapes = (16, 3, 5, 5), (16, 1, 1), (64, 32, 3, 3), (64, 1, 1)
    first, first_bias, second, second_bias = (torch.rand(shape, dtype=dtype, requires_grad=True) for shape in shapes)

    def with_margin(x, margin):
        return pad(x, [margin] * 4, mode="replicate").contiguous(memory_format=torch.channels_last)

    def pool(r, bias, cells):
        both = torch.cat([r - bias, -r - bias], 1).relu().permute(0, 2, 3, 1)
        count, side, _, channels = both.shape
        places = (torch.arange(side, dtype=dtype) + 0.5) * cells / side - 0.5
        weights = (-2 * (places - torch.arange(cells)[:, None]).square()).softmax(1)
        lines = weights @ both.reshape(count, side, side * channels)
        pooled = weights @ lines.reshape(count * cells, side, channels)
        return (pooled.reshape(count, cells, cells, channels).permute(0, 3, 1, 2) + 1e-3).sqrt()

    def encode(part):
        part = with_margin(part, 2)
        variances = avg_pool2d(part.square().mean(1, True), 5, 1) - avg_pool2d(part.mean(1, True), 5, 1).square()
        middle = pool(conv2d(part, first - 0.5) * (75 * variances + 3).rsqrt(), first_bias, 11)
        return pool(conv2d(with_margin(middle, 1), second - 0.5), second_bias, 4).flatten(1)

    codes = torch.cat([encode(part) for part in images.split(25)])  # These stay in the cache.
    distances = torch.cdist(codes, codes) / codes.var(0).sum().sqrt()
    root = torch.linalg.cholesky(torch.exp(-distances) * (distances + 1) + 0.1 * torch.eye(200))
    targets = torch.eye(10, dtype=dtype).repeat(20, 1) - 0.1
    (torch.sum(targets * torch.cholesky_solve(targets, root)).log() / 2 + root.diag().log().mean()).backward()


def patches_torch64() -> None:
    patches_by_torch("float64")


def patches_torch32() -> None:
    patches_by_torch("float32")


def omp_sklearn() -> None:
    from sklearn.decomposition import sparse_encode

    sparse_encode(SIGNALS, DICTIONARY, algorithm="omp", n_nonzero_coefs=SPARSITY)


def omp_spams() -> None:
    import spams

    spams.omp(SIGNALS.T, DICTIONARY.T, L=SPARSITY, numThreads=1)


def lasso_sklearn() -> None:
    from sklearn.decomposition import sparse_encode

    sparse_encode(LOW_RANK, LOW_RANK_DICTIONARY, algorithm="lasso_lars", alpha=L1)


def lasso_spams() -> None:
    import spams

    spams.lasso(LOW_RANK.T, D=LOW_RANK_DICTIONARY.T, lambda1=L1, mode=2, numThreads=1)


def fastest(work: Callable[[], None], repeats: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    for package, name, fast_peers, slow_peers in [
        ("./objectives", "BenchmarkQMIGradientUSPS", {qmi_numpy: "numpy", qmi_torch: "torch"}, {}),
        ("./objectives", "BenchmarkStudentGradientUSPS", {student_numpy: "numpy", student_torch: "torch"}, {}),
        ("./objectives", "BenchmarkEvidenceGradient", {evidence_numpy: "numpy", evidence_torch: "torch"}, {}),
        ("./encoders", "BenchmarkPatchGradient", {patches_torch64: "torch", patches_torch32: "torch"}, {}),
        ("./sparse", "BenchmarkOMPUSPS", {dgemm: "numpy", omp_spams: "spams"}, {omp_sklearn: "sklearn"}),
        ("./internal/linalg", "BenchmarkEigen1500", {eigen_lapack: "numpy"}, {}),
        ("./sparse", "BenchmarkLassoUSPS", {dgemm: "numpy", lasso_spams: "spams"}, {lasso_sklearn: "sklearn"}),
    ]:
        ours, on_two = go_benchmark(package, name, 1), go_benchmark(package, name, 2)
        print(f"{name:30}{ours:8.4f} s   two threads {on_two:.4f} s, {ours / on_two:.2f} times as fast")
        for peer, module in (fast_peers if quick else fast_peers | slow_peers).items():
            if importlib.util.find_spec(module) is None:
                print(f"  {peer.__name__:28}{module} is not installed")
                continue
            seconds = fastest(peer, 7 if peer in fast_peers else 2)
            print(f"  {peer.__name__:28}{seconds:8.4f} s   {seconds / ours:.2f} times itdl's time")


if __name__ == "__main__":
    main()
