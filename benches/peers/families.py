"""Who races on what."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import problems
from functions import FUNCTIONS
from models import MODELS
from programs import Program

SIMPLEX, INTERIOR = "HiGHS simplex", "HiGHS interior point"
ROOTS = [f"SciPy {m}" for m in ("krylov", "df-sane", "anderson", "broyden1", "broyden2", "hybr")]
Cases = dict[str, Callable[[], Any]]


@dataclass
class Family:
    name: str
    cases: Cases
    # The likely fastest first.
    peers: list[str]
    # The accuracy that a peer's answer needs, and ours.
    target: float = 1e-7
    own_target: float = 1e-8
    # The seconds for one run.
    limit: float = 20
    # Whether a peer is stopped once another has been faster.
    knockout: bool = False
    cost: str = "seconds"


def families(
    seed: int, scale: float, programs: str | None, networks: str | None
) -> Iterator[Family]:
    def cases(make: Callable[..., Any], *sizes: int, **more: float) -> Cases:
        tail = "".join(f" {key}={value}" for key, value in more.items())
        scaled = [round(size * scale) for size in sizes]
        return {f"{make.__name__} {n}{tail}": partial(make, n, seed, **more) for n in scaled}

    def joined(parts: Iterator[Cases] | list[Cases]) -> Cases:
        return {name: make for part in parts for name, make in part.items()}

    large = partial(Family, limit=60, knockout=True)
    games = [INTERIOR, SIMPLEX, "QuantEcon", "Clarabel", "PDLP"]
    yield large("dense-game", cases(problems.dense_game, 1000), games)
    yield large(
        "blotto", cases(problems.blotto, 10), ["QuantEcon", SIMPLEX, INTERIOR, "PDLP", "Clarabel"]
    )
    yield large("sparse-game", cases(problems.sparse_game, 5000), ["Clarabel", INTERIOR, "PDLP"])
    yield large("harker-pang", cases(problems.harker_pang, 2000), ["Siconos", "QuantEcon", "DAQP"])
    yield large(
        "obstacle", cases(problems.obstacle, 256), ["PETSc rsls", "PETSc rsls Cholesky", "Clarabel"]
    )
    convection = cases(problems.obstacle, 256, convection=20)
    yield large("convection", convection, ["PETSc rsls", "Clarabel"])

    hard = [problems.smooth_game, problems.duel, problems.scaled_game, problems.diagonal_game]
    parts = [cases(make, 200, 600) for make in hard]
    parts.append(cases(problems.smooth_game, 200, 600, sharpness=30))
    yield large("hard-games", joined(parts), [SIMPLEX, INTERIOR])
    puts = joined(cases(problems.american_put, 100_000, step=step) for step in (0.01, 1))
    yield large("put", puts, ["PETSc ssls", "PETSc rsls"], target=1e-5, own_target=1e-6)

    for name, ending, highs in ("lp", "mps", [SIMPLEX, INTERIOR]), ("qp", "qps", ["HiGHS"]):
        paths = sorted(Path(programs).glob(f"*.{ending}")) if programs else []
        listed: Cases = {path.stem: partial(Program.load, path) for path in paths}
        yield Family(name, listed, [*highs, "Clarabel", "PIQP"], 1e-6, 1e-6, limit=5)

    models = joined(cases(make, *sizes) for make, sizes in MODELS.items())
    newton = ["PETSc ssls", "PETSc rsls", "SciPy hybr", "SciPy lm"]
    yield Family("models", models, newton, 1e-6, 1e-6, limit=5)
    functions = joined(cases(make, *sizes) for make, sizes in FUNCTIONS.items())
    yield Family(
        "functions", functions, ROOTS, 1e-7, 1e-7, limit=10, knockout=True, cost="evaluations"
    )

    for name, make, peers in (
        ("small-games", problems.small_games, ["QuantEcon"]),
        ("small-lcps", problems.small_lcps, ["QuantEcon", "DAQP"]),
        ("stacked-games", problems.stacked_games, ["QuantEcon"]),
        ("stacked-lcps", problems.stacked_lcps, ["QuantEcon", "DAQP"]),
    ):
        loops = joined(cases(make, 10_000, size=size) for size in (4, 10, 25))
        yield Family(name, loops, peers, target=1e-6)

    stems = (
        [Path(networks, name).resolve() for name in ("SiouxFalls", "Anaheim")] if networks else []
    )
    roads: Cases = {stem.name: partial(problems.Roads.load, stem) for stem in stems}
    yield large("traffic", roads, ["AequilibraE"], target=1e-5, own_target=1e-10)
