"""The statement of a model, and its solves."""

import contextlib
import math
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _native
from .._arrays import Vector, numbers
from .._call import Call, Callback, History, Options
from .._labels import is_pandas, items
from .._stacks import filled
from .axes import Axes, Axis, Labelled, axes_of, broadcast, described, is_index, matched
from .expression import Expression, Relation, operand
from .family import Family, find
from .ledger import Ledger, flat
from .players import Players
from .result import ModelResult, ModelResults

Start = ModelResult | Mapping[str, Any] | None


class Model:
    """Players with their objectives and constraints, and pairs for what nobody chooses.

    Everything has a name, by which a result gives its values. A statement that could mean two
    models is a ValueError. `print(model)` shows the players and their conditions.

    >>> import varineq
    >>> m = varineq.Model()
    >>> firms = m.players("firm", 2)
    >>> q = m.variable("q", 2, lower=0, owner=firms)
    >>> firms.maximize((100 - q.sum() - m.parameter("cost", [10, 40])) * q)
    >>> m.solve()["q"].round(6)
    array([40., 10.])
    """

    def __init__(self) -> None:
        self._ledger = Ledger()
        self._families: dict[str, Family] = {}

    def player(self, name: str) -> Players:
        """Add one player."""
        return self._players(name, (), ())

    def players(self, name: str, labels: Any) -> Players:
        """Add a player for each of the `labels`, or so many if that is a count."""
        size, axis = _axis(labels, name)
        return self._players(name, (size,), (axis,))

    def parameter(self, name: str, value: Any) -> Expression:
        """Add numbers that a solve can change, and that a result can be differentiated by."""
        array = numbers(value, f"the parameter `{name}`")
        axes = axes_of(value, array.ndim)
        nodes = self._add(
            "parameter", name, array.shape, axes, "parameters", array.flatten()
        )
        return Expression(self._ledger, nodes.reshape(array.shape), axes)

    def variable(
        self,
        name: str,
        shape: Any = (),
        *,
        lower: Any = None,
        upper: Any = None,
        start: Any = None,
        owner: Players | None = None,
    ) -> Expression:
        """Add variables.

        `shape` has a size, a pandas Index or a list of names for each axis. The bounds are numbers or
        expressions in parameters. `owner` is one player, or players with as many axes as the variable, whose
        labels it then takes. A variable without an owner is taken as given, and needs a `pair`.
        """
        is_listed = (
            isinstance(shape, tuple)
            or isinstance(shape, list)
            and all(isinstance(own, int) for own in shape)
        )
        parts = [_axis(own, name) for own in (shape if is_listed else [shape])]
        sizes, axes = tuple(own[0] for own in parts), tuple(own[1] for own in parts)
        self._ledger.reserve(*sizes)
        operands = {
            "owner": (np.zeros(()), ())
            if owner is None
            else self._owners(owner, name, len(sizes)),
            "lower bound": operand(
                self._ledger,
                -math.inf if lower is None else lower,
                f"the lower bound of `{name}`",
            ),
            "upper bound": operand(
                self._ledger,
                math.inf if upper is None else upper,
                f"the upper bound of `{name}`",
            ),
            "start": (
                values := numbers(
                    0 if start is None else start, f"the start of `{name}`"
                ),
                axes_of(start, values.ndim),
            ),
        }
        for what, (array, _) in operands.items():
            if array.ndim > len(sizes) or any(
                n not in (1, size)
                for n, size in zip(array.shape[::-1], sizes[::-1], strict=False)
            ):
                raise ValueError(
                    f"the {what} of `{name}` has the shape {array.shape}, but the variable {sizes}"
                )
        (_, owners, *bounds, starts), axes = _named(
            name, (np.broadcast_to(0, sizes), axes), *operands.values()
        )
        arguments = (
            None if owner is None else flat(owners),
            tuple(map(flat, bounds)),
            np.empty(0) if start is None else starts.flatten(),
        )
        nodes = self._add("variable", name, sizes, axes, "variables", *arguments)
        return Expression(self._ledger, nodes.reshape(sizes), axes)

    def define(self, name: str, formula: Any) -> Expression:
        """Name a `formula`, and return it. The players see through it, and a result has its value."""
        nodes, axes = operand(self._ledger, formula, f"the definition `{name}`")
        self._add("definition", name, nodes.shape, axes, "define", flat(nodes))
        return Expression(self._ledger, nodes, axes)

    def constraint(
        self,
        name: str,
        relation: Relation,
        *,
        owner: Players | None = None,
        shared: bool | Players = False,
    ) -> Expression:
        """Add constraints, and return their multipliers.

        An entry on one player's variables is that player's. Any other needs an `owner`, as for a variable,
        and each owner then has a multiplier of its own. Or it is `shared`, with one multiplier for all players
        or for those given. A multiplier is the gain from relaxing an inequality, or from raising an equation's
        right side, which is the side without variables if there is one.
        """
        sides, axes = self._sides(relation, f"the constraint `{name}`")
        if not isinstance(shared, bool | np.bool_ | Players):
            raise TypeError(
                f"shared must be True, False or players, not {type(shared).__name__}"
            )
        players = (
            flat(shared._in(self._ledger)[0]) if isinstance(shared, Players) else None
        )
        is_shared = players is not None or bool(shared)
        if owner is not None:
            if is_shared:
                raise ValueError(
                    f"the constraint `{name}` is given both an owner and `shared`"
                )
            owners = self._owners(owner, name, sides[0].ndim or None)
            (*sides, players), axes = _named(
                name, (sides[0], axes), (sides[1], axes), owners
            )
            self._ledger.reserve(*players.shape)
            players = flat(players)
        relations = (flat(sides[0]), flat(sides[1]), relation._is_equation)
        nodes = self._add(
            "constraint",
            name,
            sides[0].shape,
            axes,
            "constraints",
            relations,
            players,
            is_shared,
        )
        return Expression(self._ledger, nodes.reshape(sides[0].shape), axes)

    def pair(self, variable: Expression, relation: Relation) -> None:
        """Let a `relation` settle a `variable` that has no owner, entry by entry.

        An equation needs a variable without bounds. An inequality, such as `supply >= demand`, needs
        a lower bound, and has slack only there. At an upper bound it may fail.
        """
        if not isinstance(variable, Expression):
            raise TypeError(
                f"a pair begins with a variable, not with {type(variable).__name__}"
            )
        sides, axes = self._sides(relation, f"the pair of {variable}")
        if sides[0].shape != variable.shape:
            raise ValueError(
                f"{variable} has the shape {variable.shape}, but the relation of its pair {sides[0].shape}"
            )
        (nodes, left, right), _ = broadcast(
            variable._in(self._ledger), (sides[0], axes), (sides[1], axes)
        )
        self._ledger.state(
            "pairs", flat(nodes), (flat(left), flat(right), relation._is_equation)
        )

    def solve(
        self,
        parameters: Mapping[str, Any] | None = None,
        start: Start = None,
        *,
        method: str | None = None,
        tol: float | None = None,
        max_iter: int | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        callback: Callback = None,
        history: History = False,
        options: Options = None,
    ) -> ModelResult:
        """Find a local equilibrium.

        `parameters` gives some of them other values, for this solve only. `start` is an earlier result, also
        of a smaller model, or values by name for variables and multipliers. The keywords are those of `varineq.solve`.
        The model is compiled once, and again only after it has changed.
        """
        call = Call(
            method, tol, max_iter, time_limit, threads, callback, history, options
        )
        values = [
            (name, flat(self._parameter(name).fitted(own, "the parameter")))
            for name, own in items(parameters, "parameters")
        ]
        compiled = self._ledger.compiled()
        (outcome,), solved = compiled.solve(values, self._start(start, compiled), call)
        result = ModelResult()
        result.__dict__ = outcome.fields()
        result._families, result._values = dict(self._families), solved.values()
        result._compiled, result._solved = compiled, solved
        return result

    def solve_many(
        self,
        parameters: Mapping[str, Any],
        start: Start = None,
        *,
        method: str | None = None,
        tol: float | None = None,
        max_iter: int | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        options: Options = None,
    ) -> ModelResults:
        """Solve many scenarios side by side. Each gives what `solve` would.

        Each of the `parameters` has one more axis in front, of scenarios, and so has each result.
        `time_limit` holds for all together.
        """
        call = Call(method, tol, max_iter, time_limit, threads, None, False, options)
        stacks: list[tuple[str, Vector]] = []
        counts, scenarios = set(), None
        for name, value in items(parameters, "parameters"):
            stack = self._parameter(name).fitted(value, "the stack of", leading=1)
            scenarios, order = matched(
                scenarios, Axis(value.index) if is_pandas(value) else None
            )
            stacks.append((name, flat(stack if order is None else stack[order])))
            counts.add(len(stack))
        if len(counts) != 1:
            raise ValueError(
                f"the parameters need one number of scenarios, but have {sorted(counts) or 'none'}"
            )
        compiled = self._ledger.compiled()
        begin = self._start(start, compiled)
        results = ModelResults()
        results._values = filled(
            results, lambda: compiled.solve_many(counts.pop(), stacks, begin, call)
        )
        results._families, results._scenarios = dict(self._families), (scenarios,)
        return results

    def __repr__(self) -> str:
        return self._ledger.draft.listing()

    def _add(
        self,
        kind: str,
        name: str,
        shape: tuple[int, ...],
        axes: Axes,
        call: str,
        *arguments: Any,
    ) -> Any:
        if not isinstance(name, str):
            raise TypeError(
                f"a {kind} begins with its name, not with {type(name).__name__}"
            )
        made = self._ledger.state(call, name, described(shape, axes), *arguments)
        offset = next(reversed(self._families.values())).end if self._families else 0
        self._families[name] = Family(name, kind, shape, axes, offset)
        return made

    def _players(self, name: str, shape: tuple[int, ...], axes: Axes) -> Players:
        self._ledger.reserve(*shape)
        first = self._add("player", name, shape, axes, "players")
        own = np.arange(first, first + math.prod(shape), dtype=np.uint32).reshape(shape)
        return Players(self._ledger, own, axes, (name, own, axes))

    def _owners(self, owner: object, name: str, ndim: int | None) -> Labelled:
        if not isinstance(owner, Players):
            raise TypeError(
                f"the owner of `{name}` must be players of the model, not {type(owner).__name__}"
            )
        if owner.ndim not in (0, ndim) and ndim is not None:
            raise ValueError(
                f"`{name}` has {ndim} axes and its owner {owner.ndim}; say along which the players lie, "
                "as in firms[:, None] or firms[None, :]"
            )
        return owner._in(self._ledger)

    def _sides(self, relation: object, what: str) -> tuple[list[Any], Axes]:
        if not isinstance(relation, Relation):
            raise TypeError(
                f"{what} needs expressions joined by <=, >= or ==, not {type(relation).__name__}"
            )
        if relation._ledger is not self._ledger:
            raise ValueError(f"{what} belongs to another model")
        self._ledger.reserve(*relation._sides[0].shape)
        return relation._sides, relation._axes

    def _parameter(self, name: str) -> Family:
        return find(self._families, name, "parameter")

    def _start(
        self, start: Start, compiled: _native.Compiled
    ) -> tuple[_native.Solved | None, list[tuple[str, Vector]]]:
        if not isinstance(start, ModelResult):
            families = [
                (find(self._families, name, "variable", "constraint"), own)
                for name, own in items(start, "start")
            ]
            return None, [
                (family.name, flat(family.fitted(own, "the start of")))
                for family, own in families
            ]
        if start._compiled is compiled:
            return start._solved, []
        values = []
        for name, family in self._families.items():
            old = start._families.get(name)
            if (
                old
                and family.kind == old.kind in ("variable", "constraint")
                and family.shape == old.shape
            ):
                own = start._values[old.offset : old.end].reshape(old.shape)
                # Other labels make it another variable.
                with contextlib.suppress(ValueError):
                    values.append(
                        (
                            name,
                            flat(broadcast((own, family.axes), (own, old.axes))[0][1]),
                        )
                    )
        return None, [own for own in values if np.isfinite(own[1]).all()]


def _axis(value: Any, name: str) -> tuple[int, Axis | None]:
    """The length and the labels of an axis that is given by either."""
    if isinstance(value, Players) and value.ndim == 1:
        return len(value), value._axes[0]
    if (
        is_index(value)
        or isinstance(value, list | tuple | range)
        or isinstance(value, np.ndarray)
        and value.ndim == 1
    ):
        axis = Axis(value if is_index(value) else list(value))
        if not axis.is_unique:
            raise ValueError(f"the labels {axis} of `{name}` have repeats")
        return len(value), axis
    try:
        size = operator.index(value)
    except TypeError:
        raise TypeError(
            f"an axis of `{name}` must be a size, an Index or a list of labels, not {type(value).__name__}"
        ) from None
    if size < 0:
        raise ValueError(f"an axis of `{name}` has the size {size}")
    return size, None


def _named(name: str, *operands: Labelled) -> tuple[list[Any], Axes]:
    try:
        return broadcast(*operands)
    except ValueError as error:
        raise ValueError(f"in `{name}`, {error}") from None
