"""An app on pycrdt as a replica."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pycrdt import Array, Doc, Map, Text, UndoManager, XmlElement, XmlFragment, XmlText, merge_updates

from ._errors import Misuse
from ._globals import virtual
from ._surroundings import Author, Call
from ._text import Marks
from ._types import Choices, Seen

_FOUNDER = 65
# The origin of the adapter's own transactions, which no undo manager may take for an edit.
_REMOTE = "another replica"
# How far a replica has come, where each runs `start` itself: it is empty, has others' content, or has sent its own.
_BLANK, _FILLED, _STARTED = range(3)


@dataclass(frozen=True)
class App:
    """Pass it to `check`.

    `start` runs once, fills the document that all replicas share at first, and must make every root. With
    `start_on_each`, each replica's first op is its own run of `start` instead. `setup` runs on every document that is
    opened. `edit` makes one edit and says what it did, or changes nothing and gives None. `invariant` and
    `specification` raise to fail. `undo` is False for an app that offers none. `undo_origins` are those of the
    transactions that can be undone; without any, those that have no origin can.
    """

    start: Callable[[Doc[Any]], object]
    edit: Callable[[Doc[Any], Choices], str | None]
    invariant: Callable[[Doc[Any]], object] | None = None
    undo: bool = True
    setup: Callable[[Doc[Any]], object] | None = None
    start_on_each: bool = False
    specification: Callable[[Seen, Any], object] | None = None
    undo_origins: Sequence[object] = ()

    def _started_by(self, author: int) -> _Saved:
        if author not in self._starts:
            doc: Doc[Any] = Doc(client_id=author)
            # So that its ids are the same in every run.
            call = Call(Author(author), "start")
            with virtual(lambda: call):
                self.start(doc)
            self._starts[author] = _Saved({name: type(root) for name, root in doc.items()}, doc.get_update())
        return self._starts[author]

    @cached_property
    def _starts(self) -> dict[int, _Saved]:
        """Each is made once, since pycrdt may fill a map in any order."""
        return {}

    @property
    def _library(self) -> str:
        """The name under which the engine has the known bugs of what pycrdt wraps."""
        return "yrs"

    def __call__(self, replica: int) -> PycrdtApp:
        start = self._started_by(_FOUNDER)
        if self.start_on_each:
            return PycrdtApp(self, replica, _Saved(start.roots, Doc().get_update()), _BLANK)
        return PycrdtApp(self, replica, start, _STARTED)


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
        return part.tag, _attributes(part), [_read(child) for child in part.children]
    if isinstance(part, XmlFragment):
        return [_read(child) for child in part.children]
    if isinstance(part, XmlText) and (attributes := _attributes(part)):
        return attributes, _read_text(part)
    if isinstance(part, Doc):
        # Its content is not in its parent's updates, and its id is drawn at random.
        return "a subdocument"
    return _read_text(part) if isinstance(part, (Text, XmlText)) else part


def _attributes(node: XmlElement | XmlText) -> dict[str, Any]:
    return dict(node.attributes.__iter__())


def _size(parts: Iterable[Any]) -> tuple[int, int]:
    """What others may build on, at any depth: how many keys and items there are, and how many letters but tokens."""
    items, letters, left = 0, 0, list(parts)
    while left:
        part = left.pop()
        items += 1
        if isinstance(part, Map):
            left.extend(part.values())
        elif isinstance(part, (Array, XmlElement, XmlFragment)):
            left.extend(part if isinstance(part, Array) else part.children)
        elif isinstance(part, (Text, XmlText)):
            letters += sum(len(run.encode("ascii", "ignore")) for run, _ in part.diff() if isinstance(run, str))
    return items, letters


def _read_text(text: Text | XmlText) -> Any:
    runs = text.diff()
    if all(isinstance(run, str) and not marks for run, marks in runs):
        return "".join(run for run, _ in runs)
    # Where one run ends and the next begins is no part of what a user reads.
    marked = [(run if isinstance(run, str) else [_read(run)], Marks(marks or {})) for run, marks in runs]
    return [(item, marks) for items, marks in marked for item in items]


class PycrdtApp:
    def __init__(self, app: App, replica: int, saved: _Saved, stage: int) -> None:
        self._app, self._replica, self._roots, self._stage = app, replica, saved.roots, _BLANK
        self._doc: Doc[Any] = Doc({name: kind() for name, kind in saved.roots.items()}, client_id=replica + 1)
        self._receive(saved.state, stage)
        self._outbox: list[bytes] = []
        outbox = self._outbox
        self._doc.observe(lambda event: outbox.append(event.update))
        if invariant := app.invariant:
            self.invariant = lambda: None if self._stage == _BLANK else invariant(self._doc)
        self.specification = app.specification
        # The manager's clock moves on with each edit, so that all the transactions of one are one step.
        self._clock = clock = [1]
        if app.undo:
            scopes = list(self._doc.values())
            self._manager = UndoManager(scopes=scopes, capture_timeout_millis=1, timestamp=lambda: clock[0])
            for origin in app.undo_origins:
                self._manager.include_origin(origin)
            self.undo, self.redo = self._undo, self._redo

    def _receive(self, update: bytes, stage: int) -> None:
        with self._doc.transaction(origin=_REMOTE):
            self._doc.apply_update(update)
        # The app is set up as soon as the document has content.
        if self._stage == _BLANK and stage != _BLANK and self._app.setup:
            self._kept = self._app.setup(self._doc)
        self._stage = max(self._stage, stage)

    def _sent(self, label: str, is_undoable: bool = False) -> list[_Op]:
        return [_Op(label, merge_updates(*self._outbox), is_undoable)] if self._outbox else []

    def _undo_state(self) -> tuple[int, Any]:
        return (len(self._manager.undo_stack), self.value()) if self._app.undo else (0, None)

    def edit(self, choices: Choices) -> _Op | None:
        if self._stage != _STARTED:
            update = self._app._started_by(_FOUNDER + 1 + self._replica).state
            self._receive(update, _STARTED)
            return _Op("start", update)
        depth, before = self._undo_state()
        size = _size(self._doc.values()) if choices._tokens.are_counted else None
        self._outbox.clear()
        self._clock[0] += 1
        words = self._app.edit(self._doc, choices)
        if len(list(self._doc.keys())) > len(self._roots):
            raise Misuse("an edit uses a root that `start` does not; make it there too")
        if size and any(now < then for now, then in zip(_size(self._doc.values()), size, strict=True)):
            choices._tokens.note_removal()
        new_depth, after = self._undo_state()
        ops = self._sent(words or "an edit that gave no words", new_depth != depth and after != before)
        return ops[0] if ops else None

    def apply(self, op: _Op) -> None:
        self._receive(op.update, _FILLED)

    def apply_batch(self, ops: list[_Op]) -> None:
        self._receive(merge_updates(*(op.update for op in ops)), _FILLED)

    def value(self) -> dict[str, Any]:
        return {name: _read(root) for name, root in self._doc.items()}

    def reload(self) -> PycrdtApp:
        return PycrdtApp(self._app, self._replica, _Saved(self._roots, self._doc.get_update()), self._stage)

    def join(self, replica: int) -> PycrdtApp:
        # A device that is handed a document does not make one.
        stage = _BLANK if self._stage == _BLANK else _STARTED
        return PycrdtApp(self._app, replica, _Saved(self._roots, self._doc.get_update()), stage)

    def merge(self, other: PycrdtApp) -> None:
        # One way takes the whole state, and the other only what it lacks, as a provider does when it connects.
        known = self._doc.get_state() if self._replica > other._replica else None
        self._receive(other._doc.get_update(known), min(other._stage, _FILLED))

    def _undo(self, op: _Op) -> list[_Op] | None:
        return self._undo_or_redo(self._manager.undo, "undo") if op.is_undoable and self._manager.can_undo() else None

    def _redo(self, _: _Op) -> list[_Op] | None:
        return self._undo_or_redo(self._manager.redo, "redo") if self._manager.can_redo() else None

    def _undo_or_redo(self, step: Callable[[], object], label: str) -> list[_Op]:
        self._outbox.clear()
        step()
        return self._sent(label)
