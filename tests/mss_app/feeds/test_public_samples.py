import re

import pytest

from mss_app.feeds.corrections import standing_moves
from mss_app.feeds.stays import events_of
from mss_app.feeds.whereabouts import spells_of


def asked_for(content):
    fields = [*re.split(rb"[\r\n]", content)[0].split(b"|"), *[b""] * 16]
    return {b"": "AA", b"NE": None, b"ER": None}.get(fields[14].strip(), "CA")


def test_each_is_accepted_and_answered_as_its_header_asks(shared, receiver, send):
    samples = {path: path.read_bytes() for path in sorted(shared.glob("feeds/hl7/**/*.hl7"))}
    assert len(samples) > 90
    answers = dict(zip(samples, send(*samples.values()), strict=True))
    assert answers == {path: asked_for(content) for path, content in samples.items()}
    assert not receiver._uncounted


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ("CancelAdmit", [("ED", "13:00", "15:00")]),
        ("CancelDischarge", [("ED", "11:00", "13:00")]),
        ("CancelTransfer", [("ED", "11:00", "14:00")]),
        ("DuplicateSimple", [("ED", "11:00", "14:00")]),
        ("Moves", [("ED", "11:00", "16:00"), ("EAU", "16:00", "17:00")]),
    ],
)
def test_the_numbered_stories(shared, send, story, expected, backwards):
    paths = sorted(shared.glob(f"feeds/hl7/emap-epic/Location/{story}/*.hl7"), reverse=backwards)
    send(*(path.read_bytes() for path in paths))
    spells = spells_of(standing_moves(events_of("123412341234")))
    assert [(each.ward, f"{each.start:%H:%M}", f"{each.end:%H:%M}") for each in spells] == expected
