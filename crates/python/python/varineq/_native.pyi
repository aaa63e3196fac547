from collections.abc import Callable, Sequence
from typing import Any, final

from ._arrays import Entries, Map, Vector
from ._call import Call
from ._constraints import Rows
from ._domains import Factor

__all__ = [
    "VERSION",
    "Outcome",
    "figure",
    "file",
    "function",
    "game",
    "gap",
    "lcp",
    "main",
    "methods",
    "plain_game",
    "plain_lcp",
    "project",
    "traffic",
]

VERSION: str

@final
class Outcome:
    def fields(self) -> dict[str, Any]: ...
    def describe(self, names: Sequence[list[str] | None]) -> str: ...

def main(arguments: list[str]) -> int: ...
def methods() -> list[str]: ...
def game(payoffs: Entries, call: Call) -> list[Outcome]: ...
def lcp(
    matrix: Entries, q: Vector, sides: tuple[float | Vector, float | Vector], call: Call
) -> list[Outcome]: ...
def plain_game(payoffs: object) -> Outcome | None: ...
def plain_lcp(matrix: object, q: object) -> Outcome | None: ...
def function(
    fun: Map,
    jac: Callable[[Vector], Entries] | None,
    sparsity: Entries | None,
    factors: list[Factor],
    rows: list[Rows],
    call: Call,
) -> list[Outcome]: ...
def file(path: str, call: Call) -> list[Outcome]: ...
def traffic(
    net: str,
    trips: list[str],
    costs: tuple[float | None, float | None, float],
    wishes: tuple[bool, bool, bool],
    call: Call,
) -> list[Outcome]: ...
def project(x: Vector, factors: list[Factor]) -> Vector: ...
def gap(
    fun: Map, x: Vector, factors: list[Factor], mu: float | None
) -> tuple[float, float]: ...
def figure(
    measure: str,
    runs: list[tuple[str, bool, str, Vector]],
    axis: str | None,
    logarithmic: bool | None,
) -> str: ...
