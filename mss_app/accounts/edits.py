"""Keep two people who edit the same thing from undoing each other's changes.

A form remembers the values that it showed. Saving applies only what was changed from those,
and is refused where somebody else has changed the same value.
"""

from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import Model

from mss_app.refusals import Stale
from simulation.messages import Message

Values = Mapping[str, Any]
Seen = Mapping[str, str]
"""The `fingerprint` of each value at the time when the form was opened."""
Describe = Callable[[Values], dict[Message, Any]]
"""Gives values their labels, and the form in which people read them."""


class Clash(Stale):
    """`theirs` describes the other person's values; saving again with `seen` replaces them."""

    def __init__(self, theirs: dict[Message, Any], seen: Seen) -> None:
        super().__init__(
            Message(
                "Somebody else has changed the same details in the meantime, so nothing was "
                "saved. Your entries are still here: save again to replace theirs."
            )
        )
        self.theirs = theirs
        self.seen = seen


def fingerprint(value: Any) -> str:
    if isinstance(value, Model):
        return str(value.pk)
    if isinstance(value, list | tuple):
        return f"[{','.join(map(fingerprint, value))}]"
    if isinstance(value, int | float):
        return repr(float(value))
    return "" if value is None else str(value)


def merge(stored: Values, typed: Values, seen: Seen | None, describe: Describe) -> dict[str, Any]:
    """The stored values with the editor's own changes. Without `seen`, all typed values count."""
    if seen is None:
        return {**stored, **typed}
    own = {name: value for name, value in typed.items() if fingerprint(value) != seen.get(name)}
    clashing = {
        name: stored[name]
        for name in own
        if fingerprint(stored[name]) not in (seen.get(name), fingerprint(own[name]))
    }
    if clashing:
        now = {name: fingerprint(value) for name, value in clashing.items()}
        raise Clash(describe(clashing), {**seen, **now})
    return {**stored, **own}


def values_of(row: Model, labels: Mapping[str, Message]) -> dict[str, Any]:
    return {name: getattr(row, name) for name in labels}


def store(row: Model, values: Values) -> None:
    for name, value in values.items():
        setattr(row, name, value)
    row.save()


def labelled(labels: Mapping[str, Message], **readable: Callable[[Any], Any]) -> Describe:
    """`readable` converts the values that people could not read as they are stored."""

    def describe(values: Values) -> dict[Message, Any]:
        return {
            labels[name]: readable[name](value) if name in readable else value
            for name, value in values.items()
        }

    return describe
