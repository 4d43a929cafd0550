"""The shapes of history by which a library's known bugs are recognised. `docs/findings.md` lists the bugs."""

from ._counterexample import Counterexample

_UNDO, _REDO, _ARRIVAL = ("undo",), ("redo",), ("receive", "merge")
# These judge what the app has made of its library.
_LAWS_OF_THE_APP = ("invariant", "specification", "no-lost-edit", "no-duplicate")


def _one_replica_takes(found: Counterexample, *sorts: tuple[str, ...]) -> bool:
    """Whether one replica takes a step of each of these sorts, in this order."""
    for replica in {step.replica for step in found.steps}:
        kinds = (step.kind for step in found.steps if step.replica == replica)
        if all(any(kind in sort for kind in kinds) for sort in sorts):
            return True
    return False


def of_yrs(found: Counterexample) -> str | None:
    if found.kind != "difference" or found.law in _LAWS_OF_THE_APP:
        return None
    if _one_replica_takes(found, _UNDO, _UNDO):
        return "an undo that follows another may restore too little, or not the same each time"
    if found.law == "redo-restores" and _one_replica_takes(found, _ARRIVAL, _UNDO, _REDO):
        return "an undo passes over an edit that others have made void, and the redo brings back another"
    if not found.deterministic and _one_replica_takes(found, _UNDO):
        return "an undo restores the parts of a nested type in an order that varies from run to run"
    if found.law in ("merge", "reload") and _one_replica_takes(found, ("merge",), _UNDO + _REDO):
        return "what an undo restores depends on whether others' edits came as updates or in a whole state"
    return None
