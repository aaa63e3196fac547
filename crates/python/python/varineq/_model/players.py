"""Arrays of players."""

from typing import Any

import numpy as np

from .axes import Axes, broadcast
from .expression import operand
from .indexed import Indexed
from .ledger import Ledger, Numbers, flat


class Players(Indexed):
    """One player or an array of them, from `Model.player` or `Model.players`.

    Brackets and `.loc` pick some, or give them the axes of a variable that they own: `firms[:, None]`.
    """

    __slots__ = ("_family",)

    def __init__(
        self,
        ledger: Ledger,
        numbers: Numbers,
        axes: Axes | None = None,
        family: tuple[str, Numbers, Axes] | None = None,
    ) -> None:
        super().__init__(ledger, numbers, axes)
        self._family = family or ("", self._numbers, self._axes)

    def _with(self, numbers: Numbers, axes: Axes | None = None) -> "Players":
        return Players(self._ledger, numbers, axes, self._family)

    def _all(self) -> "Players":
        """Those that were stated together with these."""
        return self._with(*self._family[1:])

    def maximize(self, objective: Any) -> None:
        """Give each player its entry of `objective` as its payoff."""
        self._aim(objective, True)

    def minimize(self, objective: Any) -> None:
        """Give each player its entry of `objective` as its cost."""
        self._aim(objective, False)

    def _aim(self, objective: Any, is_payoff: bool) -> None:
        nodes, axes = operand(self._ledger, objective, "the objective")
        if nodes.shape != self.shape and not nodes.size == self.size == 1:
            raise ValueError(
                f"the objective of `{self._family[0]}` has the shape {nodes.shape}, but needs {self.shape}: "
                "one entry for each player"
            )
        (players, nodes), _ = broadcast((self._numbers, self._axes), (nodes, axes))
        self._ledger.state("objectives", flat(players), flat(nodes), is_payoff)

    def __repr__(self) -> str:
        name, numbers, axes = self._family
        if not numbers.ndim:
            return name
        places = [int(own - numbers[0]) for own in np.ravel(self._numbers)[:6]]
        texts = ", ".join(
            f"{name}[{axes[0].labels[k] if axes[0] else k}]" for k in places
        )
        return (
            texts
            if not self.ndim
            else f"[{texts}{', …' if self.size > 6 else ''}] of shape {self.shape}"
        )
