"""The keywords that all solves share."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Map, Vector, as_map, number, vector
from ._generators import Begin, beginning, name_of, seeded
from ._labels import Labels, is_pandas
from ._warnings import warn

History = bool | str | Mapping[str, Any]
Options = Mapping[str, Any] | None
Methods = Sequence[str | Callable[..., Any] | Mapping[str, Any]] | None

# The keys of `options` that a problem file has in [solve].
_SOLVE = ("least_norm", "typical_length", "absolute_tolerance", "patience")


@dataclass(frozen=True, eq=False, kw_only=True)
class Progress:
    """What a callback sees, at the start and after each step."""

    x: Vector
    """The method's last point. For a game, both strategies; for traffic, each class's
    flows in turn; for a file, the variables and then any multipliers."""
    iteration: int
    evaluations: int
    seconds: float
    measure: float
    """The latest estimate of the measure that decides `solved`."""
    method: str


Callback = Callable[[Progress], object] | None


class Call:
    """The checked keywords, which the native half reads by name."""

    method: str | None = None
    tol: float | None = None
    max_iter: int | None = None
    time_limit: float | None = None
    threads = 0
    callback: Callable[..., bool] | None = None
    history = False
    content: tuple[str, int | None, Vector | None, bool] | None = None
    options: dict[str, Any] | None = None
    methods: list[str | dict[str, Any]] | None = None
    generators: Sequence[tuple[int, str, Begin]] = ()
    samples: tuple[Map, Callable[[int], None], list[int], bool] | None = None
    is_sampled = False
    start: Vector | None = None

    def __init__(
        self,
        method: str | None,
        tol: float | None,
        max_iter: int | None,
        time_limit: float | None,
        threads: int | None,
        callback: Callback,
        history: History,
        options: Options,
        size: int | None = None,
        labels: Labels | None = None,
    ) -> None:
        if callable(method):
            raise TypeError(
                "method must be a name; a method of your own runs in compare"
            )
        if method is not None:
            self.method = _text(method, "method")
        if tol is not None:
            self.tol = number(tol, "tol")
        if max_iter is not None:
            self.max_iter = _count(max_iter, "max_iter", 0, 2**63)
        if time_limit is not None:
            seconds = number(time_limit, "time_limit")
            if seconds != np.inf:
                self.time_limit = seconds
        if threads is not None:
            self.threads = _count(threads, "threads", 1, 1024)
        if callback is not None:
            self.callback = _observer(callback, size)
        if history is not False and history is not None:
            self.history, self.content = True, _content(history, size, labels)
        if options is not None:
            self.options = _tables(options)

    def compare(self, methods: Methods) -> None:
        is_one = isinstance(methods, (str, Mapping)) or callable(methods)
        listed: Any = [methods] if is_one else methods
        self.methods, generators = [], []
        for k, own in enumerate([] if listed is None else listed):
            own = {"name": own} if callable(own) else own
            if isinstance(own, Mapping) and callable(method := own.get("name")):
                generators.append((k, name_of(method), beginning(method, own)))
                # The rest of its keys are read as those of any published method.
                own = {**own, "name": "extragradient"}
            self.methods.append(
                _plain(own) if isinstance(own, Mapping) else _text(own, "a method")
            )
        self.generators = generators
        if listed is not None and not self.methods:
            raise ValueError("methods is empty; leave it out to run all that apply")

    def sample(
        self,
        sample: Any,
        args: Any,
        seeds: Any,
        has_exact: bool,
        size: int,
        labels: Labels,
    ) -> None:
        if self.max_iter is None and self.time_limit is None:
            raise ValueError("a run on samples does not end by itself; give max_iter")
        listed = [0] if seeds is None else seeds
        if not isinstance(listed, Iterable) or not (listed := list(listed)):
            raise TypeError("seeds must be a list of whole numbers, such as range(10)")
        fun, reseed = seeded(sample, args if isinstance(args, tuple) else (args,))
        numbers = [_count(seed, "a seed", 0, 2**64 - 1) for seed in listed]
        self.samples = (
            as_map(fun, (), "sample", size, labels),
            reseed,
            numbers,
            has_exact,
        )
        self.is_sampled = True


def are_defaults(keywords: tuple[object, ...]) -> bool:
    """Whether none of the first eight arguments of `Call` was given."""
    a, b, c, d, e, f, history, g = keywords
    return history is False and a is b is c is d is e is f is g is None


def _text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a name, not {type(value).__name__}")
    return value


def _count(value: Any, name: str, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        count = operator.index(value)
    except TypeError as error:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from error
    if not least <= count <= most:
        raise ValueError(f"{name} is {count}, but must be from {least} to {most}")
    return count


def _observer(
    callback: Callable[[Progress], object], size: int | None
) -> Callable[..., bool]:
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {type(callback).__name__}")

    def stops(
        x: Vector,
        iteration: int,
        evaluations: int,
        seconds: float,
        measure: float,
        method: str,
    ) -> bool:
        progress = Progress(
            x=x[:size],
            iteration=iteration,
            evaluations=evaluations,
            seconds=seconds,
            measure=measure,
            method=method,
        )
        try:
            answer = callback(progress)
        except StopIteration:
            return True
        # Not any true value: a callback that only logs may return what its logger does.
        return answer is True or answer is np.True_

    return stops


def _content(
    history: History, size: int | None, labels: Labels | None
) -> tuple[str, int | None, Vector | None, bool] | None:
    if history is True:
        return None
    if not isinstance(history, (str, Mapping)):
        raise TypeError("history must be True, False, the name of a measure, or a dict")
    keys = {"measure": history} if isinstance(history, str) else dict(history)
    every, solution = keys.pop("every", None), keys.pop("solution", None)
    measure = keys.pop("measure", "residual" if solution is None else "distance")
    if solution is not None and measure != "distance":
        warn(f"the solution in history is ignored, since the measure is {measure!r}")
    iterates = bool(keys.pop("iterates", False))
    if keys:
        known = "measure, every, solution and iterates"
        raise ValueError(
            f"history has no key {next(iter(keys))!r}; its keys are {known}"
        )
    return (
        _text(measure, "the measure"),
        None if every is None else _count(every, "every", 1, 2**63),
        None if solution is None else vector(solution, "the solution", size, labels),
        iterates,
    )


def _tables(options: object) -> dict[str, Any]:
    """The tables that a problem file would have for them."""
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, not {type(options).__name__}")
    method = dict(options)
    for key in {"name", "maxiter", "max_iter", "tol", "time_limit"} & set(method):
        raise ValueError(
            f"options has no {key!r}; use method, tol, max_iter or time_limit"
        )
    tables = {"solve": {key: method.pop(key) for key in _SOLVE if key in method}}
    if "perturbation" in method:
        tables["perturbation"] = method.pop("perturbation")
    tables["method"] = method
    return {name: _plain(table) for name, table in tables.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)) or is_pandas(value):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(own) for key, own in value.items() if own is not None}
    if isinstance(value, (list, tuple, range)):
        return [_plain(own) for own in value]
    return value if isinstance(value, (str, bool)) else number(value, "an option")
