"""One check of a network."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from .._answers import Ignore
from .._engine import Engine
from .._errors import Misuse
from .._globals import virtual
from .._hello import CLIENT, SaveIn, for_engine, report, settings_of, watch_for
from .life import Node, present_life, watch_for_sockets
from .simulation import Simulation
from .threads import visible_queues


def check_network(
    start: Callable[[Node], Any],
    *,
    topology: str | None = None,
    lossy: bool | None = None,
    crashes: bool | None = None,
    backups: bool | None = None,
    max_delay: int | None = None,
    max_stall: str | int | None = None,
    clock_skew: str | int | None = None,
    disk_errors: bool | None = None,
    concurrent_disk: bool | None = None,
    autosave: str | int | None = None,
    settle_time: str | None = None,
    message_limit: int | None = None,
    name: str | None = None,
    laws: Sequence[str] | None = None,
    replicas: int | None = None,
    seed: int | None = None,
    time: str | None = None,
    histories: int | None = None,
    max_ops: int | None = None,
    hang_limit: str | None = None,
    save_in: SaveIn = ...,
    ignore: Ignore = None,
    finish_within: str | None = None,
    shard: str | None = None,
) -> None:
    """Checks the peers that `start` makes of nodes, and raises `CheckError` if a law fails or nothing was tested.

    It is an ordinary function, which runs each node's event loop on virtual time. `start` and each method of a peer
    may be a coroutine.
    """
    __tracebackhide__ = True
    if not callable(start):
        raise Misuse("check_network needs a function from a node to its peer")
    watch = watch_for(hang_limit)
    network = for_engine(
        topology=topology,
        lossy=lossy,
        crashes=crashes,
        backups=backups,
        max_delay=max_delay,
        max_stall=max_stall,
        clock_skew=clock_skew,
        disk_errors=disk_errors,
        concurrent_disk=concurrent_disk,
        autosave=autosave,
        settle_time=settle_time,
        message_limit=message_limit,
    )
    settings = settings_of(
        sys._getframe(1).f_code,
        watch,
        name or str(getattr(start, "__name__", "")).replace("<lambda>", "") or "network",
        save_in,
        finish_within,
        laws=laws,
        replicas=replicas,
        seed=seed,
        time=time,
        histories=histories,
        max_ops=max_ops,
        ignore=ignore is not None,
        shard=shard,
    )
    watch_for_sockets()
    engine = Engine()
    simulation = Simulation(engine, watch, start, ignore)
    with virtual(present_life), visible_queues():
        try:
            with watch.running():
                outcome = simulation.converse(CLIENT | {"network": network, "settings": settings})
        finally:
            engine.stop()
            simulation.end_history()
    report(outcome, simulation)
