"""A solver of variational inequalities.

Find x in a convex set C with ⟨F(x), y − x⟩ ≥ 0 for every y in C. A `Model` takes the
players' objectives; `solve` takes a function; `solve_game`, `solve_nash`,
`solve_lcp`, `solve_friction`, `solve_traffic` and `solve_file` take data; and
`compare` runs several of the `methods()` on one problem.

>>> import varineq
>>> result = varineq.solve_game([[2, 0], [0, 1]])
>>> result.success, round(result.value, 6)
(True, 0.666667)
"""

from . import _native
from ._call import Progress
from ._contact import solve_friction
from ._domains import (
    Ball,
    Box,
    Cone,
    Domain,
    HalfSpace,
    LpBall,
    Product,
    Projection,
    Simplex,
)
from ._games import solve_nash
from ._gaps import gap, project, strong_gap
from ._model.expression import Expression, Relation
from ._model.functions import constant, given, logsumexp
from ._model.model import Model
from ._model.players import Players
from ._model.result import ModelResult, ModelResults
from ._plot import Figure, plot
from ._result import Result
from ._solve import (
    compare,
    methods,
    solve,
    solve_file,
    solve_game,
    solve_lcp,
    solve_traffic,
)
from ._stacks import Results, solve_games, solve_lcps

__version__ = _native.VERSION

__all__ = [
    "Ball",
    "Box",
    "Cone",
    "Domain",
    "Expression",
    "Figure",
    "HalfSpace",
    "LpBall",
    "Model",
    "ModelResult",
    "ModelResults",
    "Players",
    "Product",
    "Progress",
    "Projection",
    "Relation",
    "Result",
    "Results",
    "Simplex",
    "compare",
    "constant",
    "gap",
    "given",
    "logsumexp",
    "methods",
    "plot",
    "project",
    "solve",
    "solve_file",
    "solve_friction",
    "solve_game",
    "solve_games",
    "solve_lcp",
    "solve_lcps",
    "solve_nash",
    "solve_traffic",
    "strong_gap",
]

# A pickle then names the package, and not a module that may move.
_RESULTS = (Result, Results, ModelResult, ModelResults, Progress, Figure)
for _class in (
    *_RESULTS,
    Model,
    Players,
    Expression,
    Relation,
    Domain,
    *Domain.__subclasses__(),
):
    _class.__module__ = __name__
