"""A node's simulated disk. Each call finishes when the engine says so, and a write is durable from then on."""

import asyncio
import copy
import errno
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from .._errors import Misuse
from .._text import label

# The most letters of a key that a report shows.
_LONGEST_KEY = 32

_Files = dict[str, Any]
_Changes = list[tuple[str, Any]]


@dataclass
class _Call:
    words: str
    changes: _Changes | None
    read: Callable[[_Files], Any]
    future: asyncio.Future[Any]


def _quoted(key: object) -> str:
    if not isinstance(key, str):
        raise Misuse(f"a key of node.disk must be a string, and one is {key!r}")
    return f'"{key if len(key) <= _LONGEST_KEY else "…" + key[-_LONGEST_KEY:]}"'


def _change(files: _Files, changes: _Changes) -> None:
    for key, value in changes:
        if value is None:
            files.pop(key, None)
        else:
            files[key] = value


class Storage:
    """What one node has stored, through all its lives."""

    def __init__(self, effect: Callable[..., None]) -> None:
        self.effect = effect
        self.files: _Files = {}
        self.pending: list[_Call] = []
        # Each write that has finished, with the changes that take it back.
        self._writes: list[tuple[str, _Changes]] = []

    def finish(self, place: int) -> None:
        call = self.pending.pop(place)
        if call.changes is not None:
            self._writes.append((call.words, [(key, self.files.get(key)) for key, _ in call.changes]))
            _change(self.files, call.changes)
            self.effect("wrote", len(self._writes))
        if not call.future.cancelled():
            call.future.set_result(call.read(self.files))

    def fail(self, place: int) -> None:
        call = self.pending.pop(place)
        if not call.future.cancelled():
            call.future.set_exception(OSError(errno.EIO, f"the disk has failed to {call.words}"))

    def crash(self, kept: int) -> None:
        """Drops the calls that are pending, and takes back all writes but the first `kept`."""
        self._writes, lost, self.pending = self._writes[:kept], self._writes[kept:], []
        self.effect("lost", [words for words, _ in lost])
        for _, undo in reversed(lost):
            _change(self.files, undo)


class Disk:
    """A node's disk, which holds any values under keys. Each call begins at once, and gives something to await."""

    def __init__(
        self, storage: Storage, loop: asyncio.AbstractEventLoop, tell: Callable[[str, Callable[[], str]], None]
    ) -> None:
        self._storage, self._loop, self._tell = storage, loop, tell
        # The peer's value is being asked for, so reads are answered at once.
        self._is_observed = False
        # Its life is over, so every call is answered at once, and writes nothing.
        self._is_detached = False

    def get(self, key: str) -> asyncio.Future[Any]:
        """The value under this key, or `None`."""
        return self._call(f"get {_quoted(key)}", None, lambda files: copy.deepcopy(files.get(key)))

    def keys(self) -> asyncio.Future[list[str]]:
        """All keys, in order."""
        return self._call("keys", None, sorted)

    def put(self, key: str, value: Any) -> asyncio.Future[None]:
        return self._call(f"put {_quoted(key)}", [(key, value)])

    def remove(self, key: str) -> asyncio.Future[None]:
        return self._call(f"remove {_quoted(key)}", [(key, None)])

    def write(self, entries: Iterable[tuple[str, Any]]) -> asyncio.Future[None]:
        """Makes several writes as one. A value of `None` removes its key."""
        changes = [(key, value) for key, value in entries]
        return self._call(f"write {' + '.join(_quoted(key) for key, _ in changes)}", changes)

    def _call(
        self, words: str, changes: _Changes | None, read: Callable[[_Files], Any] = lambda _: None
    ) -> asyncio.Future[Any]:
        storage, future = self._storage, self._loop.create_future()
        if self._is_detached or (self._is_observed and changes is None):
            files = dict(storage.files)
            _change(files, [change for call in storage.pending for change in call.changes or []])
            future.set_result(read(files))
            return future
        storage.effect("disk", words)
        storage.pending.append(_Call(words, copy.deepcopy(changes), read, future))
        if changes is None:
            self._tell("read", lambda: words)
        else:
            self._tell("write", lambda: f"{words} = {', '.join(label(value) for _, value in changes)}")
        return future
