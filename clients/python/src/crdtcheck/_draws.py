"""An edit's draws. The engine says ahead how the first few are made, and is asked for the rest."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from ._errors import Skip

# A draw with more alternatives than this was not foreseen.
_WIDEST_FORESEEN = 64
NO_ECHO = (1, 0, 0)


class Draws:
    def __init__(self, ask: Callable[[dict[str, Any]], int | None]) -> None:
        self._ask = ask
        self._leanings: Sequence[int] = ()
        self._echo: Sequence[int] = NO_ECHO
        # The values of the present edit's draws, and then those of the three edits before it.
        self._values: deque[list[int]] = deque([[], [], [], []], maxlen=4)
        # For each edit of the batch, the value and the bound of each draw that the engine has not been told.
        self._untold: list[list[int]] = []

    def begin(self, leanings: Sequence[int], echo: Sequence[int]) -> None:
        self._leanings, self._echo = leanings, echo
        self._values.appendleft([])
        self._untold.append([])

    def tell(self) -> list[list[int]]:
        """Ends a batch, and gives its draws."""
        untold, self._untold, self._leanings = self._untold, [], ()
        return untold

    def below(self, bound: int) -> int:
        values = self._values[0]
        position = len(values)
        if position >= len(self._leanings) or bound > _WIDEST_FORESEEN:
            values.append(self._asked(bound))
            return values[-1]
        back, fresh, positions = self._echo
        is_echo = positions >> position & 1 and position + fresh < len(self._values[back])
        leaning = self._values[back][position] if is_echo else self._leanings[position]
        value = min(leaning, bound - 1) if leaning >= 0 else ((-1 - leaning) * bound) >> 16
        values.append(value)
        self._untold[-1] += (value, int(bound))
        return value

    def _asked(self, bound: int) -> int:
        untold = self._untold.pop() if self._untold else []
        self._untold.append([])
        self._leanings = ()
        value = self._ask({"below": int(bound), "drew": [untold]})
        if value is None:
            raise Skip
        return value
