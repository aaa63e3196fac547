"""The table and the figure of a race."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from families import Family

OURS = "varineq"


@dataclass
class Entry:
    """What a right answer cost: in all, and without the time in Python's callbacks."""

    cost: float
    bare: float


# The solvers that were right on a case.
Case = dict[str, Entry]
# For each family and each run of the race, its cases.
Results = list[tuple[Family, list[list[Case]]]]


def least(runs: list[list[Case]]) -> list[Case]:
    """Each solver's cheapest entry for each case. Ours counts only if every run was right."""
    cases: list[Case] = [{} for _ in runs[0]]
    for run in runs:
        for kept, case in zip(cases, run, strict=True):
            kept |= {who: own for who, own in case.items() if own.cost < best(kept, [who])}
    for k, kept in enumerate(cases):
        if not all(OURS in run[k] for run in runs):
            kept.pop(OURS, None)
    return cases


def best(case: Case, solvers: list[str], part: str = "cost") -> float:
    return min((getattr(case[name], part) for name in solvers if name in case), default=np.inf)


def ratio(cases: list[Case], peers: list[str], part: str = "cost") -> float:
    """The best peer's cost over ours, in the geometric mean of the cases that both solve."""
    pairs = [(best(case, peers, part), best(case, [OURS])) for case in cases]
    ratios = [theirs / ours for theirs, ours in pairs if max(theirs, ours) < np.inf]
    return geometric_mean(ratios) if ratios else np.nan


def solved(cases: list[Case], solvers: list[str]) -> int:
    return sum(best(case, solvers) < np.inf for case in cases)


def lead(runs: list[list[Case]], peers: list[str]) -> str:
    """The ratio of the least costs, and the range of the ratios of the single runs."""
    each = [ratio(run, peers) for run in runs]
    return f"{ratio(least(runs), peers):.3g} ({np.nanmin(each):.3g} to {np.nanmax(each):.3g})"


def table(results: Results) -> Iterator[str]:
    titles = ["Family", "Cases", "We solve", "A peer solves", "Our mean cost", "Ratio", "Peers"]
    yield f"| {' | '.join(titles)} |"
    yield "|---" * len(titles) + "|"
    for family, runs in results:
        cases, each = least(runs), []
        for maker in dict.fromkeys(peer.split()[0] for peer in family.peers):
            own = [peer for peer in family.peers if peer.split()[0] == maker]
            whole, bare = (f"{ratio(cases, own, part):.3g}" for part in ("cost", "bare"))
            aside = "" if bare == whole else f" ({bare} without callbacks)"
            each += [f"{maker} {solved(cases, own)}, {whole}{aside}"] if solved(cases, own) else []
        if family.knockout:
            # The others were stopped, so their counts say nothing.
            winners = (min(family.peers, key=lambda peer: best(case, [peer])) for case in cases)
            each = list(dict.fromkeys(winners))
        mean = geometric_mean([case[OURS].cost for case in cases if OURS in case] or [np.inf])
        counts = len(cases), solved(cases, [OURS]), solved(cases, family.peers)
        ratios = lead(runs, family.peers)
        if family.slow is not None:
            slow = [family.slow <= best(case, family.peers) < np.inf for case in cases]
            on_slow = lead([list(compress(run, slow)) for run in runs], family.peers)
            ratios += f"; {on_slow} on the {sum(slow)} slow ones"
        cells = family.name, *counts, f"{mean:.3g} {family.cost}", ratios
        yield f"| {' | '.join(map(str, cells))} | {'; '.join(each)} |"


def draw(results: Results, path: Path) -> None:
    """Dolan and Moré's performance profile, in which each family has the same weight."""
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": OURS}
    figure = Figure((7, 3.8), layout="constrained")
    axes = figure.subplots()
    costs = np.array(
        [
            (best(case, [OURS]), best(case, family.peers), 1 / len(runs[0]) / len(results))
            for family, runs in results
            for case in least(runs)
        ]
    )
    cheapest = np.minimum(costs[:, :2].min(axis=1), 1e300)
    for own, label in zip(costs.T, [OURS, "the best peer on each problem"], strict=False):
        order = np.argsort(own / cheapest)
        factors, shares = np.minimum(own / cheapest, 1e9)[order], costs[order, 2].cumsum()
        axes.step([1, *factors, 1e9], [0, *shares, shares[-1]], where="post", label=label)
    axes.set(xscale="log", xlim=(1, 1000), ylim=(0, 1.02))
    axes.set(xlabel="Factor over the least cost", ylabel="Share solved within that factor")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, metadata={"Date": None, "Creator": None, "Type": None, "Format": None})
