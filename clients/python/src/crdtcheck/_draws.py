"""An edit's draws. The engine says ahead how the first few are made, and is asked for the rest."""

import re
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from ._errors import Skip
from ._splice import WIDEST_FORESEEN
from ._surroundings import Author
from ._types import Tokens

# Other items that are picked are content, such as tokens and ids, and are not counted.
_NAME = re.compile("[A-Za-z][A-Za-z _-]{0,39}")
NO_ECHO = (1, 0, 0)
# What stands among an edit's draws where it took a token, said that it discards, or was seen by an adapter to remove.
_TOKEN, _DISCARDS, _REMOVES = (0, 0), (1, 0), (2, 0)


class Draws(Tokens):
    def __init__(self, ask: Callable[[dict[str, Any]], Any]) -> None:
        self._ask = ask
        self._author = Author(0)
        # All the tokens of each replica, by its id.
        self._alphabets: dict[int, str] = {}
        self._biases: Sequence[int] = ()
        self._echo: Sequence[int] = NO_ECHO
        # The values of the present edit's draws, and then those of the three edits before it.
        self._values: deque[list[int]] = deque([[], [], [], []], maxlen=4)
        # For each edit of the batch, the value and the bound of each draw that the engine has not been told.
        self._untold: list[list[int]] = []
        # The splices and the named picks of the batch, each after the place of its edit.
        self._notes: dict[str, list[tuple[Any, ...]]] = {}

    def begin(self, author: Author, biases: Sequence[int], echo: Sequence[int]) -> None:
        self._author, self._biases, self._echo = author, biases, echo
        self._values.appendleft([])
        self._untold.append([])

    def tell(self) -> dict[str, Any]:
        """Ends a batch, and gives what its answer says of its edits."""
        told = {"drew": self._untold, **self._notes}
        self._untold, self._notes, self._biases = [], {}, ()
        return told

    def latest(self) -> str | None:
        taken = self._author.tokens
        return self._alphabets.get(self._author.id, "")[taken - 1 : taken] or None

    def note_splice(self, before: str, after: str) -> None:
        # The engine reads only whole characters.
        texts = (text.encode(errors="replace").decode() for text in (before, after))
        self._notes.setdefault("spliced", []).append((len(self._untold) - 1, *texts))

    def note_pick(self, item: object) -> None:
        name = item[0] if isinstance(item, tuple | list) and item else getattr(item, "__name__", item)
        if isinstance(name, str) and _NAME.fullmatch(name) and self._untold:
            self._notes.setdefault("picked", []).append((len(self._untold) - 1, name))

    def take(self) -> str:
        author = self._author
        if author.id not in self._alphabets:
            self._alphabets[author.id] = self._ask({"tokens": author.id})
        alphabet = self._alphabets[author.id]
        self._untold[-1] += _TOKEN
        author.tokens += 1
        return alphabet[(author.tokens - 1) % len(alphabet)]

    def discard(self) -> None:
        self._untold[-1] += _DISCARDS

    def note_removal(self) -> None:
        self._untold[-1] += _REMOVES

    def below(self, bound: int) -> int:
        values = self._values[0]
        position = len(values)
        if position >= len(self._biases) or bound > WIDEST_FORESEEN:
            values.append(self._asked(bound))
            return values[-1]
        back, fresh, positions = self._echo
        is_echo = positions >> position & 1 and position + fresh < len(self._values[back])
        bias = self._values[back][position] if is_echo else self._biases[position]
        value = min(bias, bound - 1) if bias >= 0 else ((-1 - bias) * bound) >> 16
        values.append(value)
        self._untold[-1] += (value, int(bound))
        return value

    def _asked(self, bound: int) -> int:
        untold = self._untold.pop() if self._untold else []
        self._untold.append([])
        self._biases = ()
        value: int | None = self._ask({"below": int(bound), "drew": [untold]})
        if value is None:
            raise Skip
        return value
