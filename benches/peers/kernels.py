"""Our product with a matrix and its transpose, against OpenBLAS."""

import json
import re
import subprocess
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from problems import Array

MEASURE = ["cargo", "run", "--quiet", "--release", "--package", "varineq-benches", "--", "kernels"]


def openblas() -> None:
    """Ax and Aᵀy by our fused kernel and as two products: the least times of five turns each."""
    print("| n | Threads | One read | Fused | OpenBLAS | Times faster |\n" + "|---" * 6 + "|")
    times: dict[tuple[int, int], Array] = {}
    for _ in range(5):
        lines = subprocess.check_output(MEASURE, text=True, cwd=Path(__file__).parent)
        for line in lines.splitlines():
            n, threads, read, fused = map(json.loads, re.findall(r"[\d.]+", line))
            a, x = np.random.default_rng(1).random((n, n)), np.ones(n)
            with threadpool_limits(threads):
                both = partial(lambda a, x: (a @ x, a.T @ x), a, x)
                new = [read, fused, 1e3 * min(timeit.repeat(both, number=1, repeat=100))]
            times[n, threads] = np.minimum(times.get((n, threads), new), new)
    for (n, threads), row in times.items():
        cells = " | ".join(f"{milliseconds:.3g} ms" for milliseconds in row)
        print(f"| {n} | {threads} | {cells} | {row[2] / row[1]:.2f} |")
