"""The one way in which stays are written: load the patients, change their rows, and commit."""

import secrets
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from typing import Any

from django.utils import timezone

from mss_app.accounts.actors import Actor
from mss_app.accounts.retention import first_kept_day
from mss_app.census.models import Listing, Source, Stay
from mss_app.census.reconciling import reconcile
from mss_app.census.signals import CaseChange, Span, stays_changed
from mss_app.hospital.clock import hospital_zone
from mss_app.locks import lock
from simulation.icu_log import AdmissionType

_PER_QUERY = 900
_FIELDS = [field.attname for field in Stay._meta.fields if not field.primary_key]


def lock_census() -> None:
    """Whoever also needs the bookings' lock takes this one first."""
    lock("census")


class Ledger:
    def __init__(self, by: Actor) -> None:
        lock_census()
        self.by, self.now, self.zone = by, timezone.now(), hospital_zone()
        self.rows: dict[int, list[Stay]] = defaultdict(list)
        self._patients: dict[str, int] = {}
        self._stored: dict[int, list[Any]] = {}
        self._before: dict[int, tuple[str, tuple[Span, ...]]] = {}
        self._rewritten: set[int] = set()

    def load_cases(self, case_ids: Iterable[str]) -> None:
        for batch in _batches(set(case_ids) - {""}):
            found = Stay.objects.filter(case_id__in=batch).values_list("case_id", "patient")
            self._patients.update(found)
        self.load(self._patients.values())

    def load(self, patients: Iterable[int]) -> None:
        wanted = set(patients) - self._before.keys()
        for batch in _batches(wanted):
            for row in Stay.objects.filter(patient__in=batch).order_by("pk"):
                self.rows[row.patient].append(row)
                self._stored[row.pk] = _values(row)
        for patient in wanted:
            self._before[patient] = _case_id(self.rows[patient]), _spans(self.rows[patient])

    def of_case(self, case_id: str) -> list[Stay]:
        return self.rows[self._patients[case_id]] if case_id in self._patients else []

    def add(self, row: Stay, patient: int | None = None) -> Stay:
        """To the patient with its case number; or else to `patient`, or to a new one."""
        row.patient = self._patients.get(row.case_id) or patient or secrets.randbits(62) + 1
        if row.case_id:
            self._patients[row.case_id] = row.patient
        self._before.setdefault(row.patient, ("", ()))
        self.rows[row.patient].append(row)
        return row

    def remove(self, row: Stay) -> None:
        self.rows[row.patient] = [each for each in self.rows[row.patient] if each is not row]

    def renumber(self, former: str, case_id: str) -> None:
        """Nobody has come or gone by this, so the two patients' pasts are joined as well."""
        if (old := self._patients.pop(former, None)) is None:
            return
        patient = self._patients.setdefault(case_id, old)
        rows, (_, spans) = self.rows.pop(old), self._before.pop(old)
        for row in rows:
            row.patient, row.case_id = patient, row.case_id and case_id
        self.rows[patient] += rows
        spans += self._before.get(patient, ("", ()))[1]
        self._before[patient] = case_id, tuple(sorted(spans, key=lambda span: span.in_time))

    def namesakes(self, rows: Sequence[Stay]) -> list[int | None]:
        """For each new row, the patient whom another source lists in that ICU from that minute,
        if one of the two has no case number. Rows of one source are never merged."""
        strangers = [row for row in rows if row.case_id not in self._patients]
        if not strangers:
            return [None] * len(rows)
        times = [row.in_time for row in strangers]
        span = min(times).replace(second=0, microsecond=0), max(times).replace(second=59)
        stored = Stay.objects.counted().filter(in_time__range=span).exclude(source=Source.BOOKING)
        free: dict[tuple[int, datetime], list[Stay]] = defaultdict(list)
        numbers = {row.case_id for row in rows} - {""}
        for other in stored.only("patient", "case_id", "icu", "in_time", "out_time"):
            if other.case_id not in numbers:
                free[_minute(other)].append(other)
        found: dict[int, int] = {}
        for exact in (True, False):
            for row in strangers:
                others = [] if id(row) in found else free.get(_minute(row), [])
                for other in others:
                    if not (row.case_id and other.case_id) and (
                        not exact or other.out_time == row.out_time
                    ):
                        found[id(row)] = other.patient
                        others.remove(other)
                        break
        self.load(found.values())
        return [found.get(id(row)) for row in rows]

    def add_all(self, rows: Sequence[Stay]) -> None:
        first_kept = first_kept_day(self.now.astimezone(self.zone).date()) or date.min
        for row in rows:
            if row.out_time and row.in_time.astimezone(self.zone).date() < first_kept:
                row.case_id = ""
        for row, patient in zip(rows, self.namesakes(rows), strict=True):
            self.add(row, patient)

    def commit(self, as_of: datetime | None = None) -> bool:
        """Store and announce what has changed, and say whether anything has.

        `as_of` is the age of the news, which decides whether it overrules a typed count.
        """
        for patient, rows in self.rows.items():
            reconcile(rows, self.zone)
            self.rows[patient] = [
                row for row in rows if not row.provisional or (row.counts and not row.left_at)
            ]
        changed = self._write()
        changes = [
            CaseChange(_case_id(self.rows[patient]) or case_id, before, after)
            for patient, (case_id, before) in self._before.items()
            if (after := _spans(self.rows[patient])) != before
        ]
        self._replace_unnumbered_bookings(changes)
        self._note(changes, changed, as_of or self.now)
        if numbered := [change for change in changes if change.case_id]:
            stays_changed.send(Stay, changes=numbered, by=self.by)
        return bool(changed)

    def vouch(self, icu_ids: Collection[int], as_of: datetime, source: Source) -> None:
        """The source has told all that happened in these ICUs up to `as_of`.

        A log replaces every provisional stay before that. A live source has the rest of the day
        to report the patient, who may still be in theatre.
        """
        as_of = min(as_of, self.now)
        midnight = datetime.combine(as_of.astimezone(self.zone).date(), time(), self.zone)
        overtaken = as_of if source == Source.LOG else midnight
        for listing in _listings(icu_ids):
            if listing.as_of is None or listing.as_of < as_of:
                listing.as_of, listing.source = as_of, source
                listing.save()
        for row in self.provisional(icu_ids):
            if row.in_time <= overtaken:
                self.remove(row)

    def provisional(self, icu_ids: Collection[int]) -> list[Stay]:
        found = Stay.objects.filter(counts=True, left_at=None, source=Source.BOOKING)
        patients = list(found.filter(icu__in=icu_ids).values_list("patient", flat=True))
        self.load(patients)
        return [row for patient in patients for row in self.rows[patient] if row.provisional]

    def _write(self) -> set[int]:
        """Gives the ICUs of the rows that it wrote or deleted."""
        rows = [row for each in self.rows.values() for row in each]
        new = [row for row in rows if row.pk is None]
        edited = [row for row in rows if row.pk and _values(row) != self._stored[row.pk]]
        gone = self._stored.keys() - {row.pk for row in rows}
        old = [
            Stay(**dict(zip(_FIELDS, self._stored[pk], strict=True)))
            for pk in (*gone, *(row.pk for row in edited))
        ]
        for batch in _batches(gone):
            Stay.objects.filter(pk__in=batch).delete()
        Stay.objects.bulk_create(
            edited,
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=_FIELDS,
            batch_size=_PER_QUERY,
        )
        Stay.objects.bulk_create(new, batch_size=_PER_QUERY)
        self._rewritten |= {stay[0] for stay in self._past(old) ^ self._past([*new, *edited])}
        return {row.icu_id for row in (*old, *new, *edited)}

    def _past(self, rows: Iterable[Stay]) -> set[tuple[Any, ...]]:
        """The stays as they stood at midnight."""
        midnight = datetime.combine(self.now.astimezone(self.zone).date(), time(), self.zone)
        return {
            (
                row.icu_id,
                row.patient,
                row.in_time,
                min(row.left_at or midnight, midnight),
                row.admission_type,
                row.specialty_id,
            )
            for row in rows
            if row.counts and not row.provisional and row.in_time < midnight
        }

    def _replace_unnumbered_bookings(self, changes: Sequence[CaseChange]) -> None:
        """A booking without its real number is replaced by the next admission that may be it."""
        today = self.now.astimezone(self.zone).date()
        for change in changes:
            if not change.began:
                continue
            span = change.after[-1]
            planned = span.admission_type in ("", AdmissionType.ELECTIVE)
            if planned and span.in_time.astimezone(self.zone).date() == today:
                waiting = Stay.objects.filter(counts=True, left_at=None, source=Source.BOOKING)
                if first := waiting.filter(icu=span.icu_id, case_id="").order_by("pk").first():
                    first.delete()

    def _note(self, changes: Sequence[CaseChange], changed: set[int], as_of: datetime) -> None:
        moved = {
            icu_id
            for change in changes
            for icu_id in self._icus_now(change.before) ^ self._icus_now(change.after)
        }
        for listing in _listings(changed | moved):
            listing.stamp = secrets.token_hex(8)
            if listing.icu_id in self._rewritten:
                listing.past_stamp = listing.stamp
            if listing.icu_id in moved:
                listing.changed_as_of = max(as_of, listing.changed_as_of or as_of)
            listing.save()

    def _icus_now(self, spans: Iterable[Span]) -> set[int]:
        return {span.icu_id for span in spans if span.holds_at(self.now)}


def _listings(icu_ids: Collection[int]) -> list[Listing]:
    stored = {each.icu_id: each for each in Listing.objects.filter(icu__in=icu_ids)}
    return [stored.get(icu_id) or Listing(icu_id=icu_id) for icu_id in icu_ids]


def _minute(row: Stay) -> tuple[int, datetime]:
    return row.icu_id, row.in_time.replace(second=0, microsecond=0)


def _values(row: Stay) -> list[Any]:
    return [getattr(row, name) for name in _FIELDS]


def _case_id(rows: Iterable[Stay]) -> str:
    return max((row.case_id for row in rows), default="")


def _span(row: Stay) -> Span:
    return Span(row.icu_id, row.in_time, row.left_at, row.admission_type)


def _spans(rows: Iterable[Stay]) -> tuple[Span, ...]:
    counted = [_span(row) for row in rows if row.counts and not row.provisional]
    return tuple(sorted(counted, key=lambda span: span.in_time))


def _batches(keys: Collection[Any]) -> Iterator[list[Any]]:
    ordered = sorted(keys)
    for start in range(0, len(ordered), _PER_QUERY):
        yield ordered[start : start + _PER_QUERY]
