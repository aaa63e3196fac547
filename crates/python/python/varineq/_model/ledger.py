"""The native statement. Its nodes are numbered as they are made, so a log of the calls restores it."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native

Numbers = NDArray[np.uint32]


def flat(array: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(array).reshape(-1)


class Ledger:
    def __init__(self) -> None:
        self.draft = _native.Draft()
        self._log: list[tuple[str, tuple[Any, ...]]] = []
        self._compiled: _native.Compiled | None = None

    def state(self, name: str, *arguments: Any) -> Any:
        """A call that changes the model."""
        self._compiled = None
        return self.call(name, *arguments)

    def compiled(self) -> _native.Compiled:
        self._compiled = self._compiled or self.draft.compile()
        return self._compiled

    def call(self, name: str, *arguments: Any) -> Any:
        """Nobody may change the `arguments` afterwards."""
        # A call that is refused may have made nodes too.
        self._log.append((name, arguments))
        try:
            return getattr(self.draft, name)(*arguments)
        except MemoryError:
            self._log.pop()
            raise

    def reserve(self, *sizes: int) -> None:
        """Refuses an array with these sizes before NumPy is asked for it."""
        count = 1
        for size in sizes:
            count *= size
        if count > 4096:
            self.draft.reserve(min(count, 2**62))

    def __getstate__(self) -> tuple[str, list[tuple[str, tuple[Any, ...]]]]:
        return _native.VERSION, self._log

    def __setstate__(
        self, state: tuple[str, list[tuple[str, tuple[Any, ...]]]]
    ) -> None:
        if state[0] != _native.VERSION:
            raise ValueError(
                f"the model was pickled by varineq {state[0]}, and only that version opens it"
            )
        self.draft, self._log, self._compiled = _native.Draft(), [], None
        for name, arguments in state[1]:
            with contextlib.suppress(ValueError):
                self.call(name, *arguments)
