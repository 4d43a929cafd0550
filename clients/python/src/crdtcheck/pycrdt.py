"""An app on pycrdt as a replica."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pycrdt import Array, Doc, Map, Text, UndoManager, XmlElement, XmlFragment, XmlText, merge_updates

from ._errors import Misuse
from ._types import Choices

_FOUNDER = 65
_LOCAL = "local"


@dataclass(frozen=True)
class App:
    """Pass it to `check`.

    `start` fills the document that all replicas share at first, and must make every root. `edit` makes one edit and
    says what it did, or changes nothing and gives None. `invariant` raises to fail. `undo` is False for an app that
    offers none.
    """

    start: Callable[[Doc[Any]], object]
    edit: Callable[[Doc[Any], Choices], str | None]
    invariant: Callable[[Doc[Any]], object] | None = None
    undo: bool = True

    @cached_property
    def _start(self) -> _Saved:
        founder: Doc[Any] = Doc(client_id=_FOUNDER)
        self.start(founder)
        return _Saved({name: type(root) for name, root in founder.items()}, founder.get_update())

    def __call__(self, replica: int) -> PycrdtApp:
        return PycrdtApp(self, replica, self._start)


class _Saved(NamedTuple):
    # An update does not say what type a root has.
    roots: dict[str, type[Any]]
    state: bytes


class _Op(NamedTuple):
    label: str
    update: bytes
    # The manager passes over an edit that changed nothing, and takes back the one before.
    is_undoable: bool = False


def _read(part: Any) -> Any:
    if isinstance(part, Map):
        return {key: _read(item) for key, item in part.items()}
    if isinstance(part, Array):
        return [_read(item) for item in part]
    if isinstance(part, XmlElement):
        return part.tag, dict(part.attributes.__iter__()), [_read(child) for child in part.children]
    if isinstance(part, XmlFragment):
        return [_read(child) for child in part.children]
    return _read_text(part) if isinstance(part, (Text, XmlText)) else part


def _read_text(text: Text | XmlText) -> Any:
    runs = text.diff()
    if all(isinstance(run, str) and not marks for run, marks in runs):
        return "".join(run for run, _ in runs)
    # Where one run ends and the next begins is no part of what a user reads.
    return [(item, marks or {}) for run, marks in runs for item in (run if isinstance(run, str) else [_read(run)])]


class PycrdtApp:
    def __init__(self, app: App, replica: int, saved: _Saved) -> None:
        self._app, self._replica, self._roots = app, replica, saved.roots
        self._doc: Doc[Any] = Doc({name: kind() for name, kind in saved.roots.items()}, client_id=replica + 1)
        self._doc.apply_update(saved.state)
        self._outbox: list[bytes] = []
        outbox = self._outbox
        self._doc.observe(lambda event: outbox.append(event.update))
        if invariant := app.invariant:
            self.invariant = lambda: invariant(self._doc)
        if app.undo:
            self._manager = UndoManager(scopes=list(self._doc.values()), capture_timeout_millis=0)
            self._manager.include_origin(_LOCAL)
            self.undo, self.redo = self._undo, self._redo

    def _sent(self, label: str, is_undoable: bool = False) -> list[_Op]:
        return [_Op(label, merge_updates(*self._outbox), is_undoable)] if self._outbox else []

    def edit(self, choices: Choices) -> _Op | None:
        before = self._app.undo and self.value()
        self._outbox.clear()
        with self._doc.transaction(origin=_LOCAL):
            words = self._app.edit(self._doc, choices)
        if len(list(self._doc.keys())) > len(self._roots):
            raise Misuse("an edit uses a root that `start` does not; make it there too")
        ops = self._sent(words or "an edit that gave no words", self._app.undo and before != self.value())
        return ops[0] if ops else None

    def apply(self, op: _Op) -> None:
        self._doc.apply_update(op.update)

    def apply_batch(self, ops: list[_Op]) -> None:
        self._doc.apply_update(merge_updates(*(op.update for op in ops)))

    def value(self) -> dict[str, Any]:
        return {name: _read(root) for name, root in self._doc.items()}

    def reload(self) -> PycrdtApp:
        return self.join(self._replica)

    def join(self, replica: int) -> PycrdtApp:
        return PycrdtApp(self._app, replica, _Saved(self._roots, self._doc.get_update()))

    def merge(self, other: PycrdtApp) -> None:
        self._doc.apply_update(other._doc.get_update())

    def _undo(self, op: _Op) -> list[_Op] | None:
        return self._undo_or_redo(self._manager.undo, "undo") if op.is_undoable and self._manager.can_undo() else None

    def _redo(self, _: _Op) -> list[_Op] | None:
        return self._undo_or_redo(self._manager.redo, "redo") if self._manager.can_redo() else None

    def _undo_or_redo(self, step: Callable[[], object], label: str) -> list[_Op]:
        self._outbox.clear()
        step()
        return self._sent(label)
