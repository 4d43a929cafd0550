"""An edit's draws. The engine sends the first few ahead, and is asked for the rest."""

from collections.abc import Callable
from typing import Any

# A draw with more alternatives than this was not foreseen.
_WIDEST_FORESEEN = 64


class Draws:
    def __init__(self, ask: Callable[[dict[str, Any]], int]) -> None:
        self._ask = ask
        self.ahead: list[int] = []
        self._untold: list[int] = []

    def tell(self) -> list[int]:
        """The bounds that the engine has yet to hear of."""
        untold, self._untold, self.ahead = self._untold, [], []
        return untold

    def below(self, bound: int) -> int:
        position = len(self._untold)
        self._untold.append(int(bound))
        if position >= len(self.ahead) or bound > _WIDEST_FORESEEN:
            return self._ask({"below": self.tell()})
        leaning = self.ahead[position]
        return min(leaning, bound - 1) if leaning >= 0 else ((-1 - leaning) * bound) >> 16
