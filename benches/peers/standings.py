"""The table and the figure of a race."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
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


# For each case of a family, the solvers that were right.
Results = list[tuple[Family, list[dict[str, Entry]]]]


def best(case: dict[str, Entry], solvers: list[str], part: str = "cost") -> float:
    return min((getattr(case[name], part) for name in solvers if name in case), default=np.inf)


def ratio(cases: list[dict[str, Entry]], peers: list[str], part: str = "cost") -> str:
    """The best peer's cost over ours, in the geometric mean of the cases that both solve."""
    pairs = [(best(case, peers, part), best(case, [OURS])) for case in cases]
    ratios = [theirs / ours for theirs, ours in pairs if max(theirs, ours) < np.inf]
    return f"{geometric_mean(ratios):.3g}" if ratios else "none"


def solved(cases: list[dict[str, Entry]], solvers: list[str]) -> int:
    return sum(best(case, solvers) < np.inf for case in cases)


def table(results: Results) -> Iterator[str]:
    titles = ["Family", "Cases", "We solve", "A peer solves", "Our mean cost", "Ratio", "Peers"]
    yield f"| {' | '.join(titles)} |"
    yield "|---" * len(titles) + "|"
    for family, cases in results:
        each = []
        for maker in dict.fromkeys(peer.split()[0] for peer in family.peers):
            own = [peer for peer in family.peers if peer.split()[0] == maker]
            whole, bare = ratio(cases, own), ratio(cases, own, "bare")
            aside = "" if bare == whole else f" ({bare} without callbacks)"
            each += [f"{maker} {solved(cases, own)}, {whole}{aside}"] if solved(cases, own) else []
        if family.knockout:
            # The others were stopped, so their counts say nothing.
            winners = (min(family.peers, key=lambda peer: best(case, [peer])) for case in cases)
            each = list(dict.fromkeys(winners))
        mean = geometric_mean([case[OURS].cost for case in cases if OURS in case] or [np.inf])
        counts = len(cases), solved(cases, [OURS]), solved(cases, family.peers)
        lead = ratio(cases, family.peers)
        if family.slow is not None:
            slow = [case for case in cases if family.slow <= best(case, family.peers) < np.inf]
            lead += f" ({ratio(slow, family.peers)} on the {len(slow)} slow ones)"
        cells = family.name, *counts, f"{mean:.3g} {family.cost}", lead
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
            (best(case, [OURS]), best(case, family.peers), 1 / len(cases) / len(results))
            for family, cases in results
            for case in cases
        ]
    )
    least = np.minimum(costs[:, :2].min(axis=1), 1e300)
    for own, label in zip(costs.T, [OURS, "the best peer on each problem"], strict=False):
        order = np.argsort(own / least)
        factors, shares = np.minimum(own / least, 1e9)[order], costs[order, 2].cumsum()
        axes.step([1, *factors, 1e9], [0, *shares, shares[-1]], where="post", label=label)
    axes.set(xscale="log", xlim=(1, 1000), ylim=(0, 1.02))
    axes.set(xlabel="Factor over the least cost", ylabel="Share solved within that factor")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, metadata={"Date": None, "Creator": None, "Type": None, "Format": None})
