"""An app on pycrdt as a replica."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pycrdt import Doc, Text

from ._types import Choices, Labelled

_FOUNDER = 65


@dataclass(frozen=True)
class App:
    """Pass it to `check`.

    `start` fills the document that all replicas share at first, and must make every root. `edit` makes one edit and
    says what it did, or changes nothing and gives None. `invariant` raises to fail.
    """

    start: Callable[[Doc[Any]], object]
    edit: Callable[[Doc[Any], Choices], str | None]
    invariant: Callable[[Doc[Any]], object] | None = None

    def __call__(self, replica: int) -> PycrdtApp:
        founder: Doc[Any] = Doc(client_id=_FOUNDER)
        self.start(founder)
        return PycrdtApp(self, replica, founder)


class PycrdtApp:
    def __init__(self, app: App, replica: int, source: Doc[Any]) -> None:
        self._app, self._replica = app, replica
        # An update does not say what type a root has.
        self._doc: Doc[Any] = Doc({name: type(root)() for name, root in source.items()}, client_id=replica + 1)
        self._doc.apply_update(source.get_update())
        if invariant := app.invariant:
            self.invariant = lambda: invariant(self._doc)

    def edit(self, choices: Choices) -> Labelled | None:
        before = self._doc.get_state()
        words = self._app.edit(self._doc, choices)
        return None if words is None else Labelled(words, self._doc.get_update(before))

    def apply(self, op: Labelled) -> None:
        self._doc.apply_update(op.op)

    def value(self) -> dict[str, Any]:
        return {name: str(root) if isinstance(root, Text) else root.to_py() for name, root in self._doc.items()}

    def reload(self) -> PycrdtApp:
        return self.join(self._replica)

    def join(self, replica: int) -> PycrdtApp:
        return PycrdtApp(self._app, replica, self._doc)

    def merge(self, other: PycrdtApp) -> None:
        self._doc.apply_update(other._doc.get_update())
