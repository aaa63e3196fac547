from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._arrays import Compressed, Entries, Map, Vector
from ._call import Call
from ._constraints import Rows
from ._domains import Factor

__all__ = [
    "VERSION",
    "Compiled",
    "Draft",
    "Outcome",
    "Solved",
    "figure",
    "file",
    "friction",
    "function",
    "game",
    "games",
    "gap",
    "lcp",
    "lcps",
    "main",
    "methods",
    "nash",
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

_Nodes: TypeAlias = NDArray[np.uint32]
_Axes: TypeAlias = list[tuple[int, list[str] | None]]
_Relations: TypeAlias = tuple[_Nodes, _Nodes, bool]
_Named: TypeAlias = list[tuple[str, Vector]]

@final
class Draft:
    def reserve(self, more: int) -> None: ...
    def constants(self, values: Vector) -> _Nodes: ...
    def unary(self, name: str, a: _Nodes) -> _Nodes: ...
    def binary(self, name: str, a: _Nodes, b: _Nodes) -> _Nodes: ...
    def reduce(
        self, name: str, terms: _Nodes, lengths: NDArray[np.uintp], empty: float
    ) -> _Nodes: ...
    def accumulate(self, name: str, terms: _Nodes, len: int) -> _Nodes: ...
    def players(self, name: str, shape: _Axes) -> int: ...
    def parameters(self, name: str, shape: _Axes, values: Vector) -> _Nodes: ...
    def define(self, name: str, shape: _Axes, nodes: _Nodes) -> None: ...
    def variables(
        self,
        name: str,
        shape: _Axes,
        owners: _Nodes | None,
        bounds: tuple[_Nodes, _Nodes],
        starts: Vector,
    ) -> _Nodes: ...
    def objectives(self, players: _Nodes, nodes: _Nodes, maximize: bool) -> None: ...
    def constraints(
        self,
        name: str,
        shape: _Axes,
        relations: _Relations,
        players: _Nodes | None,
        is_shared: bool,
    ) -> _Nodes: ...
    def pairs(self, variables: _Nodes, relations: _Relations) -> None: ...
    def formulas(self, nodes: _Nodes) -> list[str]: ...
    def listing(self) -> str: ...
    def compile(self) -> Compiled: ...

@final
class Compiled:
    def solve(
        self, parameters: _Named, start: tuple[Solved | None, _Named], call: Call
    ) -> tuple[list[Outcome], Solved]: ...
    def solve_many(
        self,
        count: int,
        stacks: _Named,
        start: tuple[Solved | None, _Named],
        call: Call,
    ) -> dict[str, Any]: ...

@final
class Solved:
    def values(self) -> Vector: ...
    def describe(self) -> str: ...
    def derivative(self, of: str, by: str, weights: Vector | None) -> Vector: ...

def games(shape: Sequence[int], payoffs: Vector, call: Call) -> dict[str, Any]: ...
def lcps(
    shape: Sequence[int], matrices: Entries, vectors: Sequence[Vector], call: Call
) -> dict[str, Any]: ...
def main(arguments: list[str]) -> int: ...
def methods() -> list[str]: ...
def game(payoffs: Entries, call: Call) -> list[Outcome]: ...
def lcp(
    matrix: Entries, q: Vector, sides: tuple[float | Vector, float | Vector], call: Call
) -> list[Outcome]: ...
def nash(
    moves: Sequence[int],
    names: list[list[str] | None],
    payoffs: list[Vector],
    call: Call,
) -> list[Outcome]: ...
def friction(
    matrix: Compressed, q: Vector, mu: Vector, call: Call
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
def file(
    path: str,
    parameters: list[tuple[str, float]],
    start: list[tuple[str, float]],
    call: Call,
) -> list[Outcome]: ...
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
