"""Finds the header of a table, and says what is doubtful or missing in it."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Self

from mss_app.reading.containers.encoding import USUAL_ENCODINGS
from mss_app.reading.containers.files import MAX_COLUMNS, Merged, Row, Sheet, check_shape
from mss_app.reading.mapping import IGNORE, ReadingMapping
from mss_app.reading.report import Findings, Layout, examples
from mss_app.reading.spelling import name_key, tidy, word_key
from mss_app.reading.tables import contents
from mss_app.reading.tables.choice import BY_USER, CATEGORIES, Claim, Header, choose_columns
from mss_app.reading.tables.header_words import is_about_the_icu, mentions
from mss_app.reading.tables.headers import Form
from simulation.messages import InputError, Message

HEAD_ROWS = 300
"""The header is looked for in these, and the rest of them show what each column holds."""
_DATA = re.compile(r"[\d\s.,:/+TZ-]*\d[\d\s.,:/+TZ-]*([AP]M)?")
_CLOCK_HINT = re.compile(r"[(\[]hh?:mm(:ss)?[)\]]", re.I)
_INCLUDING_ICU = re.compile(r"\(?\b(incl|inkl|including)\.? (icu|itu|its|intensiv)\)?$", re.I)
_NAMES_ONLY = ("case_id", "specialty", "room", "urgency", "emergency")
"""What a remark in brackets cannot turn into something else, as "(planned)" would a stay."""
_WHOLE_STAYS = ("postop_days", "postop_hours", "hospital_days")
_LAST_RESORT = 50
_WAYS = {
    "icu_days": Message(
        "the ICU stay, be it days, hours or times in and out, and no file of movements was given"
    ),
    "ward_days": Message(
        "the rest of the stay, be it ward days, days after surgery, the discharge date, or the "
        "whole stay with the admission date"
    ),
}


class NoSuchTable(InputError):
    """A file has no table of the form that is looked for."""

    def __init__(self, message: Message, closest: Layout | None = None) -> None:
        super().__init__(message)
        self._closest = closest

    def closeness(self) -> int:
        return len(self._closest.columns) if self._closest else -1

    def shown_in(self, findings: Findings) -> Self:
        """The user can then map the columns of the sheet that came closest."""
        findings.layouts += filter(None, [self._closest])
        return self


class HeaderFinder:
    def __init__(self, form: Form, mapping: ReadingMapping) -> None:
        self.form = form
        self._given = mapping.lookup(form.setting) if form.setting else {}

    def _claims(self, name: str) -> Sequence[tuple[int, str]]:
        """The fields that a header could be, each with its rank."""
        if given := self._given.get(name_key(name)):
            return [] if given == IGNORE else [(BY_USER, given)]
        return _recognise(self.form, name) if name else []

    def score(self, row: Row) -> int:
        """How many different things a row names. A header with nothing missing beats any other."""
        claims = [self._claims(cell) for cell in dict.fromkeys(row[:2000]) if 0 < len(cell) < 200]
        fields = {field for claim in claims for _, field in claim}
        return min(len(fields), sum(map(bool, claims))) + 100 * (not self.form.missing(fields))

    def find(self, head: Sequence[Row]) -> tuple[int, Row] | None:
        """The index and the names of the likeliest header; `None` for an empty sheet."""
        best: tuple[int, int, Row] | None = None
        for index, row in enumerate(head):
            if not any(map(str.strip, row)):
                continue
            if best and best[0] > 100 and index > best[1] + 1:
                break
            for names in (row, _under(head[index - 1], row)) if index else (row,):
                score = self.score(names)
                if not best or score > best[0]:
                    best = score, index, names
        if best and best[0] < 2:  # nothing to go by but the shape
            index = max(range(len(head)), key=lambda i: (min(_filled(head[i]), 4), -i))
            return index, head[index]
        return best[1:] if best else None

    def assign(
        self, row: Row, sample: Sequence[Row], among: Collection[int] | None = None
    ) -> Header:
        """With `among`, only the columns at these positions come into question."""
        names = [tidy(cell) for cell in row]
        claims = [
            Claim(rank, position, field)
            for position, name in enumerate(names)
            if among is None or position in among
            if not (isinstance(row[position], Merged) and names[position - 1] == name)
            for rank, field in self._claims(name)
        ]
        return choose_columns(self.form, names, claims, self._unmapped(names), sample)

    def _unmapped(self, names: Row) -> list[int]:
        named = enumerate(names[:MAX_COLUMNS])
        return [n for n, name in named if name and name_key(name) not in self._given]

    def contenders(self, header: Header, head: Sequence[Row]) -> tuple[set[int], set[int]]:
        """The columns that may get a field once all rows are known: by name, and by content."""
        idle = set(self.form.idle(header.positions))
        named = {*header.positions.values(), *header.clocks.values()} | {
            position
            for position, name in enumerate(header.names)
            if any(field not in idle for _, field in self._claims(name))
        }
        unmapped = set(self._unmapped(header.names)) - named
        if "urgency" not in self.form.fields:
            return named, set()
        return named, {n for n in unmapped if contents.may_be_category(contents.cells_at(head, n))}

    def describe(self, sheet: Sheet, number: int, header: Header) -> Layout:
        check_shape(sheet.name, columns=len(header.names))
        used = sorted((p, f) for f, p in (*header.positions.items(), *header.clocks.items()))
        # Where a file has no header, its first row is a patient's.
        is_data = len(used) < 2 and any(_DATA.fullmatch(name) for name in header.names)
        return Layout(
            sheet.name,
            self.form.setting,
            number,
            [] if is_data else [name for name in dict.fromkeys(header.names) if name],
            {header.names[position]: field for position, field in used},
            sheet.encoding,
            sheet.separator,
            missing=self.form.missing(header.positions),
        )

    def accept(self, layout: Layout, header: Header, findings: Findings) -> None:
        """Records a table that is going to be read, with what is doubtful about it."""
        findings.layouts.append(layout)
        warn_of_guessed_encoding(layout, findings)
        self._warn_of_unread_cancellations(layout, header, findings)
        self._warn_of_unread_icu_columns(layout, header, findings)
        for field, position in header.rivals:
            chosen, other = header.names[header.positions[field]], header.names[position]
            label = self.form.fields[field].label
            if name_key(chosen) == name_key(other):
                raise InputError(
                    Message(
                        "%(file)s has two different columns named “%(column)s”. "
                        "Rename or delete one.",
                        file=layout.file,
                        column=chosen,
                    )
                )
            findings.warn(
                Message(
                    "Both “%(chosen)s” and “%(other)s” could be the column “%(field)s”. "
                    "The first was used; map the columns if that is wrong.",
                    chosen=chosen,
                    other=other,
                    field=label,
                )
            )

    def _warn_of_unread_cancellations(
        self, layout: Layout, header: Header, findings: Findings
    ) -> None:
        if "status" not in self.form.fields or header.positions.keys() & {
            *CATEGORIES["status"],
            "cancel_reason",
        }:
            return
        for name in layout.headers:
            if mentions(name, "cancel") and name_key(name) not in self._given:
                findings.warn(
                    Message(
                        "The column “%(column)s” was not used, so every case counts as performed. "
                        "Map it if it marks cancelled cases.",
                        column=name,
                    )
                )

    def _warn_of_unread_icu_columns(
        self, layout: Layout, header: Header, findings: Findings
    ) -> None:
        told = {*layout.columns, *(header.names[position] for _, position in header.rivals)}
        unread = [
            name
            for name in layout.headers
            if name not in told and name_key(name) not in self._given and is_about_the_icu(name)
        ]
        if unread and self.form.dated:
            findings.warn(
                Message(
                    "These columns seem to be about the ICU, but were not used: %(names)s. Map "
                    "them if they hold stays that are missing.",
                    names=examples(unread, most=20),
                )
            )

    def refusal_of_file(self, name: str, unfit: Sequence[Layout]) -> NoSuchTable:
        """No sheet would do. The one that came closest says why."""
        if not unfit:
            return NoSuchTable(Message("%(file)s is empty. Export it again.", file=name))
        return self.refusal_of(max(unfit, key=lambda layout: len(layout.columns)))

    def refusal_of(self, layout: Layout) -> NoSuchTable:
        return NoSuchTable(self.refusal(layout).message, layout)

    def refusal(self, layout: Layout) -> InputError:
        if not layout.headers:
            return InputError(
                Message(
                    "%(file)s has no row of column names. Add one above the data.", file=layout.file
                )
            )
        missing = layout.missing
        if not self.form.setting:  # a standard's columns cannot be mapped
            return InputError(
                Message(
                    "%(file)s has no column “%(name)s”. Export the data set again.",
                    file=layout.file,
                    name=self.form.fields[missing[0]].label,
                )
            )
        return InputError(
            Message(
                "%(file)s has no column for %(field)s (missing: %(missing)s). Its columns are: "
                "%(found)s. Add the column, or map one of these to it (reading.%(setting)s).",
                file=layout.file,
                field=_WAYS.get(missing[0])
                or Message("“%(name)s”", name=self.form.fields[missing[0]].label),
                missing=", ".join(missing),
                found=examples(layout.headers, most=60),
                setting=self.form.setting,
            )
        )


def warn_of_guessed_encoding(layout: Layout, findings: Findings) -> None:
    if layout.encoding and layout.encoding not in USUAL_ENCODINGS:
        findings.warn(
            Message(
                "%(file)s was read in the code page %(encoding)s. If names look wrong, save it as "
                "UTF-8, or name its code page (reading.encoding).",
                file=layout.file,
                encoding=layout.encoding,
            )
        )


@lru_cache(maxsize=4096)
def _recognise(form: Form, name: str) -> tuple[tuple[int, str], ...]:
    if name[0].isdigit():
        return ()
    if not form.setting:
        return tuple((0, k) for k, f in form.fields.items() if word_key(f.header) == word_key(name))
    if name in form.fields:
        return ((0, name),)
    if (clocked := _CLOCK_HINT.sub(" hours", name)) != name and (
        lengths := _recognise(form, clocked)
    ):
        return lengths
    # A hint on the format, as in "OP-Datum (TT.MM.JJJJ)", says nothing about the meaning.
    name = re.sub(r"[(\[]\s*([dmytjh]{2,4}[ ./:-]?){2,}[)\]]|[(\[]0/1[)\]]", "", name, flags=re.I)
    if (bare_name := _INCLUDING_ICU.sub("", name)) not in ("", name):
        return tuple(claim for claim in _recognise(form, bare_name) if claim[1] in _WHOLE_STAYS)
    ranks = ((field.rank(name), key) for key, field in form.fields.items())
    claims = tuple((rank, key) for rank, key in ranks if rank is not None)
    if not claims and (remarked := re.fullmatch(r"([^(\[]+?) ?[(\[].*[)\]]", name)):
        bare = _recognise(form, remarked[1])
        return tuple((rank + _LAST_RESORT, key) for rank, key in bare if key in _NAMES_ONLY)
    return claims


def _under(above: Row, row: Row) -> Row:
    """The names of a header that takes two rows, such as "ICU" above "In" and "Out"."""
    if _filled(above) < 2 or any(_DATA.fullmatch(tidy(cell)) for cell in row):
        return row
    above = above + [""] * (len(row) - len(above))
    return [low if low == top else f"{top} {low}" for top, low in zip(above, row, strict=False)]


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) and not isinstance(cell, Merged) for cell in row)
