"""Who races on what."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import markets
import objectives
import problems
from finite_games import Tree, random_game
from friction import FCLIB, Contacts
from functions import FUNCTIONS
from models import MODELS
from programs import Program

SIMPLEX, INTERIOR = "HiGHS simplex", "HiGHS interior point"
ROOTS = [f"SciPy {m}" for m in ("krylov", "df-sane", "anderson", "broyden1", "broyden2", "hybr")]
FRICTION = [f"Siconos {method}" for method in ("NSN_AC", "PROX", "NSGS", "VI_EG", "ADMM")]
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
    # Whether a problem takes part.
    counts: Callable[[Any], bool] = lambda _: True
    # A second ratio is given for the cases that cost the best peer this much.
    slow: float | None = None


def has_many_moves(tree: Tree) -> bool:
    return bool(sum(tree.matrix.shape) >= 1000)


def families(
    seed: int = 1,
    scale: float = 1,
    programs: str | None = None,
    networks: str | None = None,
    trees: str | None = None,
    contacts: str | None = None,
) -> Iterator[Family]:
    def files(folder: str | None, pattern: str, load: Callable[..., Any], *more: bool) -> Cases:
        paths = sorted(Path(folder).glob(pattern)) if folder else []
        return {path.name.split(".")[0]: partial(load, path, *more) for path in paths}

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
        listed = files(programs, f"*.{ending}", Program.load)
        yield Family(name, listed, [*highs, "Clarabel", "PIQP"], 1e-6, 1e-6, limit=5)

    parts = [
        cases(markets.electricity, 10, hours=672),
        cases(markets.electricity, 30, hours=168),
        cases(markets.electricity, 100, hours=48),
        cases(markets.dispatch, 30, hours=168),
        cases(markets.trade, 20, goods=8),
        cases(markets.trade, 60, goods=3),
    ]
    solvers = ["PIQP", "Clarabel", "HiGHS", INTERIOR]
    yield Family("markets", joined(parts), solvers, 1e-6, 1e-6, knockout=True)

    parts = [
        cases(objectives.oligopoly, 3, 10, markets=1),
        cases(objectives.oligopoly, 5, markets=20),
        cases(objectives.oligopoly, 10, markets=50),
        cases(objectives.contest, 4, 12, prizes=5),
        cases(objectives.radio, 2, 8, channels=16),
        cases(objectives.aquifer, 2, 5, years=40),
    ]
    yield large("objectives", joined(parts), ["nashopt trf", "nashopt lm"], 1e-6, 1e-6)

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

    forest = files(trees, "*.efg*", Tree.load)
    yield Family("trees", forest, ["PIQP", SIMPLEX, INTERIOR], knockout=True, counts=has_many_moves)
    sizes = (3, 5), (3, 10), (3, 20), (4, 4), (4, 8), (5, 4), (6, 3)
    crowds: Cases = {
        f"{players} players, {moves} moves, game {k}": partial(random_game, players, moves, k)
        for players, moves in sizes
        for k in range(3 * seed, 3 * seed + 3)
    }
    yield Family("nash", crowds, ["Gambit"])
    for name, own_target in ("friction", FCLIB), ("friction-default", 1e-7):
        listed = files(contacts, "*.npz", Contacts.load, own_target == FCLIB)
        yield Family(name, listed, FRICTION, FCLIB, own_target, 10, knockout=True, slow=1e-3)

    stems = (
        [Path(networks, name).resolve() for name in ("SiouxFalls", "Anaheim")] if networks else []
    )
    roads: Cases = {stem.name: partial(problems.Roads.load, stem) for stem in stems}
    yield large("traffic", roads, ["AequilibraE"], target=1e-5, own_target=1e-10)
