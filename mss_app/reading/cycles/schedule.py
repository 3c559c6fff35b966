"""Reads the master surgery schedule."""

import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mss_app.reading.cases.rows import LONGEST_TEXT
from mss_app.reading.containers.archives import unpack_one
from mss_app.reading.containers.files import Source
from mss_app.reading.cycles.assignment import Assignment
from mss_app.reading.cycles.finding import read_entries
from mss_app.reading.cycles.when import take_half, take_part, take_weeks
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.report import Findings
from mss_app.reading.spelling import is_nothing, name_key, spellings, tidy, word_key
from mss_app.reading.tables.headers import SCHEDULE
from simulation.messages import InputError, Message
from simulation.schedule import Block, Part, Schedule, with_halves_joined

_UNUSED = re.compile(
    r"x|0|free|closed|empty|un(used|assigned|allocated|staffed)|vacant|open|off|maintenance|"
    r"no(list|session|block|surgery)|notinuse|spare|reserve|"
    r"frei|geschlossen|leer|gesperrt|zu|keine?op|keinbetrieb|(nicht|un)belegt|wartung"
)
_DITTO = ('"', "“", "”", "„", "〃", "ditto", "dito", "dto.")
_REMARK = re.compile(r"\*+$| ?[(\[].*[)\]]$|[ ,:–-]+(dr|prof|mr|mrs|ms|miss)\b.*", re.I)


def read_schedule(
    source: Source,
    mapping: ReadingMapping = NO_MAPPING,
    *,
    known: Iterable[str] = (),
    findings: Findings | None = None,
) -> Schedule:
    """A schedule from a list or a grid. Specialties take the spelling that they have in `known`.

    `findings` is filled with how the file was read.
    """
    file, known, findings = unpack_one(source), list(known), findings or Findings()
    entries, weeks = read_entries(file, SCHEDULE, mapping, findings)
    entries = [by_room for entry in entries for by_room in _by_room(entry)]
    names = {name_key(name) for name in (*known, *mapping.specialties)}
    alone = names | {name_key(take_part(tidy(entry.text))[0]) for entry in entries}
    is_grid = not findings.layouts[-1].columns
    blocks = _with_halves_placed(
        block
        for entry in entries
        for text, part in (
            _shares(entry, names, alone, findings) if is_grid else [(entry.text, None)]
        )
        for block in _blocks(entry, text, part, names, findings)
    )
    if not blocks:
        raise InputError(
            Message("%(file)s gives no room to any specialty. Fill in the blocks.", file=file.name)
        )
    counts = Counter(block.specialty for block in blocks)
    specialties = spellings(counts, known, mapping.specialties)
    findings.note(
        "specialties", {name: specialties[name] for name in sorted(set(spellings(counts).values()))}
    )
    rooms = spellings(Counter(block.room for block in blocks))
    blocks = [replace(b, room=rooms[b.room], specialty=specialties[b.specialty]) for b in blocks]
    try:
        return Schedule(with_halves_joined(blocks), weeks)
    except InputError as error:
        raise InputError(
            Message("%(file)s: %(reason)s", file=file.name, reason=error.message)
        ) from None


def _by_room(entry: Assignment) -> Iterator[Assignment]:
    """A grid may list the specialties, with their rooms under each day."""
    if entry.kind != "specialty":
        yield entry
        return
    prefix = ""
    for piece in re.split(r"[\n\r,;+&/]+", entry.text):
        room, part = take_part(tidy(piece))
        if not _is_unused(room):
            room = prefix + room if room.isdigit() else room  # "OR 1, 2"
            prefix = room.rstrip(string.digits)
            when = replace(entry.when, part=part or entry.when.part)
            yield replace(entry, label=room, text=entry.label, when=when)


def _shares(
    entry: Assignment, names: set[str], alone: set[str], findings: Findings
) -> list[tuple[str, Part | None]]:
    """Splits "Urology / ENT" into two halves, but leaves "Ob/Gyn" whole."""
    whole = tidy(entry.text)
    if name_key(whole) in names or is_nothing(whole):
        return [(whole, None)]
    for separators in (r"[\n\r/|;]+", r"[\n\r|;,]+| / "):
        pieces = [tidy(piece) for piece in re.split(separators, entry.text.strip())]
        if len(pieces) > 1 and all(map(_says_when, pieces)):
            return [(piece, None) for piece in pieces]
    for separators, needed in ((r" / |\s*\|\s*", 0), (r"[/+&,;]|[\n\r]+", 2)):
        pieces = [tidy(piece) for piece in re.split(separators, entry.text.strip())]
        familiar = sum(name_key(piece) in alone or _is_unused(piece) for piece in pieces)
        if len(pieces) == 2 and familiar >= needed and not entry.when.part:
            findings.warn(
                Message(
                    "“%(value)s” was read as a morning and an afternoon block. If it is one "
                    "specialty, map it to that specialty's name.",
                    value=whole,
                )
            )
            return [(pieces[0], Part.MORNING), (pieces[1], Part.AFTERNOON)]
    if "/" in whole:
        findings.warn(
            Message(
                "“%(value)s” was read as one specialty. For two half blocks, put spaces around "
                "the slash.",
                value=whole,
            )
        )
    return [(whole, None)]


def _says_when(text: str) -> bool:
    return bool(take_part(text)[1] or take_weeks(text)[1] or take_half(text)[1])


def _without_remark(text: str, names: set[str], findings: Findings) -> str:
    """ "Urology (Dr Roe)" is Urology, if that is a known specialty and the whole is not."""
    name = _REMARK.sub("", text)
    if name_key(text) in names or name_key(name) not in names:
        return text
    findings.warn(
        Message(
            "“%(value)s” was read as a block of %(specialty)s, without the remark.",
            value=text,
            specialty=name,
        )
    )
    return name


def _is_unused(text: str) -> bool:
    return is_nothing(text) or bool(_UNUSED.fullmatch(word_key(text)))


def _blocks(
    entry: Assignment, text: str, part: Part | None, names: set[str], findings: Findings
) -> Iterator[tuple[Block, bool]]:
    """Each with whether it is a half that has yet to be placed."""
    either_half = entry.half
    if name_key(text) not in names:
        if take_weeks(text)[1]:
            raise entry.refusal(
                Message(
                    "“%(value)s” names a week. Give each week its own rows or columns.",
                    value=text[:60],
                )
            )
        text, stated = take_part(text)
        part = stated or part
        text, halved = take_half(text)
        either_half |= halved
        text = _without_remark(text, names, findings)
        if _is_unused(text) and name_key(text) not in names:
            return
    if text.lower() in _DITTO:
        raise entry.refusal(
            Message("“%(value)s” is no specialty. Write its name in full.", value=text[:60])
        )
    if is_nothing(entry.label):
        raise entry.refusal(Message("The room is missing."))
    if len(entry.label) > LONGEST_TEXT["room"] or len(text) > LONGEST_TEXT["specialty"]:
        raise entry.refusal(Message("A name is longer than 100 characters."))
    for week in entry.when.weeks:
        for weekday in entry.when.weekdays:
            half = part or entry.when.part or Part.FULL
            block = Block(entry.label, 7 * week + weekday, text, half, entry.icu)
            yield block, either_half and half == Part.FULL


def _with_halves_placed(found: Iterable[tuple[Block, bool]]) -> list[Block]:
    """Half a day is the morning, unless another block has that."""
    found = list(found)
    mornings = {(block.room, block.day) for block, _ in found if block.part == Part.MORNING}
    blocks = []
    for block, either_half in found:
        part = block.part
        if either_half:
            part = Part.AFTERNOON if (block.room, block.day) in mornings else Part.MORNING
            mornings.add((block.room, block.day))
        blocks.append(replace(block, part=part))
    return blocks
