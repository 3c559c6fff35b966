"""Reading one message, and answering it."""

import logging
from datetime import datetime
from random import Random
from zoneinfo import ZoneInfo

import hl7
import pytest
from django.apps import apps

from mss_app.feeds.hl7.frames import MAX_FRAME_BYTES, Frame, Frames
from mss_app.feeds.hl7.times import read_time
from mss_app.feeds.models import Code, Tally
from tests.support.hl7 import BIRTH, NAME, adt, code_of, frame

GOOD, BAD = {"at": 1}, {"at": "1.3.2026"}


def tallies(receiver):
    receiver.store_counts()
    return dict(Tally.objects.values_list("what", "count"))


@pytest.mark.parametrize(
    ("commit", "use", "mode", "for_good", "for_bad"),
    [
        ("", "", "auto", "AA", "AE"),
        ("AL", "NE", "auto", "CA", "CE"),
        ("NE", "AL", "auto", "AA", "AE"),
        ("NE", "NE", "auto", None, None),
        ("ER", "", "auto", None, "CE"),
        ("SU", "NE", "auto", "CA", None),
        ("NE", "NE", "always", "AA", "AE"),
        ("AL", "NE", "always", "CA", "CE"),
        ("", "", "never", None, None),
    ],
)
def test_the_header_chooses_the_answer(send, settings, commit, use, mode, for_good, for_bad):
    settings.HL7_ACK = mode
    messages = (adt("A01", "ICU", msh15=commit, msh16=use, **time) for time in (GOOD, BAD))
    assert send(*messages) == [for_good, for_bad]


def test_an_answer_is_hl7_that_goes_back_to_the_sender(receiver):
    sent = adt("A02", "ICU", 1, msh10="id-9", msh5="QUOTAS").replace(b"|", b"#")
    answer = hl7.parse(receiver.take(Frame(sent))[1:-2].decode())
    fields = ["MSH.F3", "MSH.F5", "MSH.F6", "MSH.F9.R1.C2", "MSH.F12", "MSA.F1", "MSA.F2"]
    assert [answer[key] for key in fields] == ["QUOTAS", "KIS", "HAUS", "A02", "2.5", "AA", "id-9"]


@pytest.mark.parametrize(
    ("message", "counted"),
    [
        (b"", "not_hl7"),
        (b"GET / HTTP/1.1", "not_hl7"),
        (b"MSH|^~\\&|KIS", "not_hl7"),
        (adt("A01", "ICU", 1) + b"\r" + adt("A03", "ICU", 2), "several"),
        (adt("A01", "ICU", 1).partition(b"\rPV1")[0], "no_visit"),
        (adt("A01", "ICU", 1, case=""), "no_case"),
        (adt("A01", "ICU", 1, case="9" * 101), "bad_case"),
        (adt("A01", "ICU", 1, case="1\x002"), "bad_case"),
        (adt("A01", "ICU", "20261341"), "bad_time"),
    ],
)
def test_what_cannot_be_read_is_refused_and_blocks_nothing(receiver, send, stays, message, counted):
    assert send(message, adt("A01", "ICU", 5, case="C2")) == ["AE", "AA"]
    assert stays() == [("C2", 5, None)]
    assert tallies(receiver) == {counted: 1, "stored": 1}


def test_what_does_not_concern_us_is_accepted_and_dropped(receiver, send):
    others = [
        adt("A01", "ICU", 1, msh9="ORU^R01"),
        adt("A31", "ICU", 1),
        adt("A04", "W", 1, case=""),
    ]
    assert send(*others) == ["AA"] * 3
    assert tallies(receiver) == {"irrelevant": 3}


@pytest.mark.parametrize(
    ("named", "encoding"),
    [("8859/1", "latin-1"), ("8859/15", "iso8859-15"), ("", "cp1252"), ("", "utf-8-sig")],
)
@pytest.mark.parametrize("line_end", ["\r", "\n", "\r\n"])
def test_character_sets_and_line_ends(send, named, encoding, line_end):
    text = adt("A01", "Süd \\T\\ Höhe", 1, msh18=named).decode().replace("\r", line_end)
    assert send(text.encode(encoding)) == ["AA"]
    assert Code.objects.get(topic="ward").code == "Süd & Höhe"


@pytest.mark.parametrize(
    ("text", "in_utc"),
    [
        ("202607011200", "2026-07-01 10:00"),
        ("20260701120005.25-0400", "2026-07-01 16:00:05"),
        ("2026-03-01", "2026-02-28 23:00"),
        ("202603012400", "2026-03-01 23:00"),
        ("99991231", None),
        ('""', None),
    ],
)
def test_times(text, in_utc):
    expected = in_utc and datetime.fromisoformat(f"{in_utc}Z")
    assert read_time(text, ZoneInfo("Europe/Berlin")) == expected


def test_a_time_comes_from_the_first_field_that_has_one(send, stays):
    times = {"recorded": 4, "msh7": 5}
    send(
        adt("A01", "ICU", 2, case="1", zbe=("m", 1, None, "INSERT"), pv1_44=3, **times),
        adt("A01", "ICU", 2, case="2", pv1_44=3, **times),
        adt("A01", "ICU", case="3", pv1_44=3, **times),
        adt("A02", "ICU", case="4", pv1_44=3, **times),
        adt("A02", "ICU", case="5", msh7=5),
    )
    assert stays() == [(str(n), n, None) for n in range(1, 6)]


@pytest.mark.parametrize("size", [1, 7, 100, 10_000])
def test_frames_may_be_split_joined_and_padded(size):
    messages = [adt("A01", "ICU", n) for n in range(3)]
    stream = b"\x00\r\n".join(map(frame, messages)) + b"\x0bbroken off" + frame(b"last")
    frames = Frames()
    pieces = (stream[start : start + size] for start in range(0, len(stream), size))
    assert [each.content for piece in pieces for each in frames.add(piece)] == [*messages, b"last"]


def test_a_frame_is_refused_as_soon_as_it_is_too_large(receiver):
    frames = Frames()
    [large] = frames.add(b"\x0b" + adt("A01", "ICU", 1, msh10="big") + b"x" * MAX_FRAME_BYTES)
    assert b"MSA|AE|big|" in receiver.take(large)
    assert list(frames.add(b"xx\x1c\r" + frame(b"next"))) == [Frame(b"next")]


def test_damaged_messages_and_random_bytes_never_crash(receiver, caplog):
    random = Random(17)
    whole = adt("A08", "ICU", 1, zbe=("m", 1, 2, "UPDATE"), pv1_45=2, more=["MRG|||a||b"])
    for _ in range(600):
        trigger = random.choice([b"A01", b"A02", b"A03", b"A08", b"A11", b"A12", b"A17", b"A42"])
        damaged = bytearray(whole.replace(b"A08", trigger))
        for _ in range(random.randint(1, 6)):
            place = random.randrange(len(damaged))
            junk = random.choice([random.randbytes(2), b"|", b"^", b"~", b"\\", b"&", b"9", b""])
            damaged[place : place + random.randint(0, 3)] = junk
        noise = b"MSH|^~\\&|"[: random.randint(0, 9)] + random.randbytes(random.randint(0, 200))
        for content in (bytes(damaged), noise):
            assert code_of(receiver.take(Frame(content))) in ("AA", "AE", "CA", "CE")
    assert [each for each in caplog.records if each.levelno >= logging.ERROR] == []


def test_no_name_or_birth_date_reaches_a_table_a_log_or_an_answer(receiver, caplog):
    caplog.set_level(logging.DEBUG)
    messages = [adt("A01", "ICU", **time, pv1_7=f"1^{NAME}") for time in (GOOD, BAD)]
    answers = [receiver.take(Frame(each)).decode() for each in (*messages, messages[0][5:])]
    rows = [list(model._base_manager.values()) for model in apps.get_models()]
    everything = repr([answers, caplog.text, rows])
    assert "C1" in everything
    assert not [secret for secret in (NAME, "Änne", BIRTH, "P77") if secret in everything]
