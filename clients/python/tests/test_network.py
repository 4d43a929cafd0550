"""What `check_network` promises a node, and what it says when a node leaves the simulation."""

import asyncio
import random
import re
import runpy
import socket
import threading
import time
import uuid
from pathlib import Path

import aiosqlite
import anyio
import pytest
from networks import QUICK, Letters, Unhurried

from crdtcheck import CheckError, Misuse, check_network

pytestmark = pytest.mark.filterwarnings("ignore::crdtcheck.CheckWarning")


def varied(**methods):
    return type("Varied", (Letters,), methods).start


def failure(start, **options):
    with pytest.raises(CheckError) as caught:
        check_network(start, **QUICK | options)
    caught.value.words = re.sub(r"[\s│]+", " ", str(caught.value))
    return caught.value


def test_a_right_peer_passes_whichever_of_its_methods_wait():
    check_network(Letters.start, **QUICK, backups=True)
    check_network(Unhurried.start, **QUICK, topology="line")


def test_a_save_has_promised_once_it_has_returned():
    found = failure(varied(save=lambda self: self.node.disk.put("letters", self.letters) and None), histories=600)
    assert found.law == "no-lost-edit" and 'restarts, without put "letters"' in found.words


def test_an_error_of_the_disk_may_end_a_life_but_must_not_be_swallowed():
    async def save(self):
        await asyncio.gather(Letters.save(self), return_exceptions=True)

    assert "fail" in failure(varied(save=save), histories=600, laws=["no-lost-edit"]).words
    check_network(varied(save=save), **QUICK, disk_errors=False)


def test_a_shutdown_promises_what_a_save_does():
    check_network(varied(save=None, shutdown=Letters.save), **QUICK)
    assert failure(varied(save=None, shutdown=lambda _: None), histories=300).law in ("no-lost-edit", "durability")


def test_time_and_randomness_are_virtual_in_a_node_and_real_elsewhere():
    seen = {}

    def start(node):
        assert time.gmtime(time.time()).tm_year in (2023, 2024)
        seen.setdefault(run, []).append((random.random(), uuid.uuid4()))
        return Letters(node)

    for run in range(2):
        check_network(start, **QUICK | {"histories": 10}, crashes=False)
    assert seen[0] == seen[run] and len(set(seen[0])) > 10
    assert time.gmtime(time.time()).tm_year > 2024


def test_a_peer_that_polls_seldom_holds_and_one_that_polls_once_fails():
    def polling(rounds):
        async def poll(peer):
            for _ in range(rounds):
                await asyncio.sleep(300)
                for to in peer.linked:
                    peer.node.send(to, peer.letters)

        def start(node):
            peer = type("Quiet", (Letters,), {"take": lambda self, more: self.letters.update(more), "save": None})(node)
            peer.task = asyncio.create_task(poll(peer))
            return peer

        return start

    check_network(polling(10**9), **QUICK | {"histories": 20})
    assert failure(polling(1)).law == "convergence"


def test_an_error_that_nobody_retrieves_is_a_counterexample_and_one_that_is_kept_is_named():
    async def fail():
        raise KeyError("no room")

    found = failure(varied(receive=lambda *_: asyncio.create_task(fail()) and None))
    assert isinstance(found.__cause__, KeyError) and found.counterexample.origin.startswith("test_network.py:")

    def receive(self, *_):
        self.tasks = [*getattr(self, "tasks", []), asyncio.create_task(fail())]

    found = failure(varied(receive=receive))
    assert found.law == "convergence" and "has a task end on KeyError('no room')" in found.words


def on_sqlite(commits):
    class Stored(Letters):
        async def save(self):
            await self.db.executemany("insert or ignore into letters values (?)", [*self.letters])
            if commits:
                await self.db.commit()

        async def dispose(self):
            await self.db.commit()
            await self.db.close()

    async def start(node):
        folders.append(node.dir)
        await anyio.Path(node.dir, "started").touch()
        db = await aiosqlite.connect(node.dir / "db")
        await db.execute("create table if not exists letters (letter primary key)")
        peer = Stored(node, [letter for (letter,) in await db.execute_fetchall("select * from letters")])
        peer.db = db
        return peer

    folders = []
    return start, folders


def test_a_crash_copies_the_real_folder_and_a_step_waits_for_threads():
    threads = threading.active_count()
    check_network(on_sqlite(commits=True)[0], **QUICK | {"histories": 30})
    start, folders = on_sqlite(commits=False)
    found = failure(start, laws=["no-lost-edit"], replicas=1)
    assert 'had changed "db", "db-journal", "started"' in found.words
    assert not any(folder.exists() for folder in folders) and threading.active_count() <= threads + 1


def test_each_way_out_of_the_simulation_is_named():
    def connect(*_):
        with socket.socket() as listener:
            listener.bind(("127.0.0.1", 0))

    def run(*_):
        sleep = asyncio.sleep(0)
        try:
            asyncio.run(sleep)
        finally:
            sleep.close()

    async def draw_late(_, choices):
        await asyncio.sleep(0.001)
        return choices.token()

    for methods, words in [
        ({"receive": connect}, "real connection"),
        ({"receive": lambda *_: asyncio.start_server(print, "127.0.0.1", 0)}, "real connection"),
        ({"receive": run}, "event loop of its own"),
        ({"edit": draw_late}, "after it had waited"),
    ]:
        with pytest.raises(Misuse, match=words):
            check_network(varied(**methods), **QUICK)


def test_what_never_finishes_is_shown_with_its_history():
    async def spin(*_):
        while True:
            await asyncio.sleep(0)

    def hang(*_):
        while True:
            pass

    assert "`save` has not finished" in failure(varied(save=lambda _: asyncio.Future())).words
    assert "value of node 0 waits" in failure(varied(value=lambda _: asyncio.sleep(1))).words
    brief = {"histories": 1, "max_ops": 1, "replicas": 1, "laws": ["no-lost-edit"]}
    assert "never stop" in failure(varied(edit=spin), **brief).words
    assert "hang" in failure(varied(edit=hang), **brief, hang_limit="100ms").words


def test_a_failure_is_saved_and_replayed_first(tmp_path, monkeypatch):
    monkeypatch.delenv("CI", raising=False)
    forgetful = varied(connected=lambda self, to: self.linked.add(to))
    assert "Saved as" in failure(forgetful, save_in=tmp_path).words
    assert "Replayed from" in failure(forgetful, save_in=tmp_path).words
    check_network(Letters.start, **QUICK | {"save_in": tmp_path})


def test_the_tutorial_passes_and_its_mistake_is_found(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "services.md").read_text()
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    (tmp_path / "right.py").write_text(code)
    (tmp_path / "wrong.py").write_text(code.replace("self.db.commit()", "pass"))
    right, wrong = (runpy.run_path(str(tmp_path / name)) for name in ("right.py", "wrong.py"))
    check_network(right["Letters"], **QUICK)
    assert failure(wrong["Letters"], laws=["no-lost-edit"]).law == "no-lost-edit"
