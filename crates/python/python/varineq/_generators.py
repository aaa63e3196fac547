"""Methods of one's own, and sampled operators."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ._arrays import Vector, number, vector

Begin = Callable[[Any, Vector, list[tuple[str, float]]], Iterator[Vector]]


def name_of(method: Any) -> str:
    """That of the function, also behind `functools.partial`."""
    named = getattr(method, "func", method)
    return str(getattr(named, "__name__", type(named).__name__))


def beginning(method: Callable[..., Any], keys: Mapping[str, Any]) -> Begin:
    """What the native half calls for each run. It passes on the parameters in `keys`."""
    name = name_of(method)
    for key in {"step", "alpha", "delta"} & set(keys):
        if any(isinstance(value, str) for value in np.array(keys[key], object).flat):
            raise ValueError(
                f"{name} takes a number for {key}; compute a sequence within it"
            )

    def points(
        link: Any, start: Vector, parameters: list[tuple[str, float]]
    ) -> Iterator[Vector]:
        size = start.size

        def F(x: Any) -> Any:
            return link.value(vector(x, "the argument of F", size))

        def prox_step(x: Any, g: Any, step: Any) -> Any:
            if not 0 <= (step := number(step, "the step")) < np.inf:
                raise ValueError(
                    f"the step is {step}, but must be finite, and 0 or more"
                )
            return link.prox_step(vector(x, "x", size), vector(g, "g", size), step)

        F.__qualname__, prox_step.__qualname__ = "F", "prox_step"
        given = {key: value for key, value in parameters if key in keys}
        steps = method(F, prox_step, start, **given)
        if not isinstance(steps, Iterator):
            raise TypeError(f"the method {name} must yield its points, not return")
        is_tame = True
        for x in steps:
            if np.isnan(x := vector(x, f"a point of {name}", size)).any() and is_tame:
                raise ValueError(f"a point of {name} has an entry that is NaN")
            # NaN after an overflow is the end of a run that diverges.
            is_tame = bool(abs(x).max() < 1e100)
            yield x

    return points


def seeded(
    sample: Any, args: tuple[Any, ...]
) -> tuple[Callable[[Vector], Any], Callable[[int], None]]:
    """The sampled F as a function of x alone, and what starts its generator anew."""
    if not callable(sample):
        raise TypeError(f"sample must be a function, not {type(sample).__name__}")
    rng = np.random.default_rng(0)

    def reseed(seed: int) -> None:
        nonlocal rng
        rng = np.random.default_rng(seed)

    return lambda x: sample(x, rng, *args), reseed
