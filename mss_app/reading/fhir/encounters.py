"""Turns each `Encounter` into rows that say who was on which unit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

from mss_app.reading.containers.files import File
from mss_app.reading.fhir.resources import Resource, Resources, part, text, texts
from mss_app.reading.report import Findings, examples
from mss_app.reading.values.words import unit_kind
from simulation.messages import InputError, Message

_WITHDRAWN = ("cancelled", "entered-in-error")
_NOT_YET = ("planned", "reserved")
_WITHIN_A_WARD = {"bd", "ro"}
_ICU_ROLES = {"ICU", "PEDICU", "CCU"}
_GERMAN_ICU_CONTACT = "intensivstationaer"


@dataclass(frozen=True)
class Ward:
    name: str
    is_icu: bool = False
    """Its resource says so. Otherwise its name decides, as in any file."""


@dataclass(frozen=True)
class Visit:
    """One time on one unit. The times are as they were written, or in the hospital's zone."""

    case_id: str
    ward: Ward | None
    start: str
    end: str

    def lies_mostly_in(self, other: "Visit") -> bool:
        start, end, first, last = map(_wall_clock, (self.start, self.end, other.start, other.end))
        if start is None or first is None:
            return False
        middle = start + (end - start) / 2 if end else start
        return first <= middle and (last is None or (end is not None and middle <= last))


def stays_on_units(
    files: Sequence[File], findings: Findings, zone: tzinfo | None = None
) -> list[dict[str, object]]:
    visits, names = visits_in(Resources(files), zone), examples(file.name for file in files)
    unplaced = sum(visit.ward is None for visit in visits)
    if unplaced and unplaced == len(visits):
        raise InputError(
            Message(
                "The encounters in %(file)s name no ward. Add the Location resources that they "
                "refer to, up to the wards.",
                file=names,
            )
        )
    if unplaced:
        findings.warn(
            Message(
                "%(count)d of the stays in %(file)s refer to a Location whose ward is not in the "
                "files. They were left out, though they may have been in an ICU.",
                count=unplaced,
                file=names,
            )
        )
    if any(visit.start.endswith("Z") for visit in visits):
        findings.warn(
            Message(
                "The times in %(file)s are in UTC, and nights are counted by its midnight. An "
                "upload moves them into the hospital's time zone.",
                file=names,
            )
        )
    return [
        {
            "case_id": visit.case_id,
            "unit": visit.ward.name,
            "in_time": visit.start,
            "out_time": visit.end,
            "icu": "yes" if visit.ward.is_icu else "",
        }
        for visit in visits
        if visit.ward
    ]


def visits_in(resources: Resources, zone: tzinfo | None, *, withdrawn: bool = False) -> list[Visit]:
    """Where both an encounter and one of its parts list a time, the part counts."""
    own: dict[int, list[Visit]] = {}
    in_parts: defaultdict[int, list[Visit]] = defaultdict(list)
    for encounter in resources.encounters:
        family = resources.with_parents(encounter, "Encounter", encounter)
        is_withdrawn = any(text(each, "status") in _WITHDRAWN for each in family)
        if is_withdrawn == withdrawn and text(encounter, "status") not in _NOT_YET:
            visits = own[id(encounter)] = list(_visits_of(encounter, resources, zone))
            for whole in family[1:]:
                in_parts[id(whole)] += (visit for visit in visits if visit.ward)
    return [
        visit
        for key, visits in own.items()
        for visit in visits
        if not any(_is_told_better(visit, other) for other in in_parts[key])
    ]


def _is_told_better(visit: Visit, in_part: Visit) -> bool:
    """A part that names only a ward must not hide the ICU that the whole names."""
    return visit.lies_mostly_in(in_part) and (is_icu(in_part.ward) or not is_icu(visit.ward))


def is_icu(ward: Ward | None) -> bool:
    return ward is not None and (ward.is_icu or unit_kind(ward.name) == "icu")


def _visits_of(encounter: Resource, resources: Resources, zone: tzinfo | None) -> Iterator[Visit]:
    entries = [each for each in part(encounter, "location") if text(each, "status") not in _NOT_YET]
    placed = [(entry, _ward(entry, encounter, resources)) for entry in entries]
    wards = {ward for _, ward in placed if ward}
    if wards:
        # Its bed and its room may be listed beside its ward.
        placed = [(entry, ward) for entry, ward in placed if ward or not _is_bed_or_room(entry)]
    if _GERMAN_ICU_CONTACT in texts(encounter, "type", "coding", "code") and len(wards) <= 1:
        placed = [(entry, Ward(ward.name, True)) for entry, ward in placed if ward]
        placed = placed or [({}, Ward("", True))]
    case_id = _case_number(encounter, resources)
    for entry, ward in placed:
        start = text(entry, "period", "start") or text(encounter, "period", "start")
        end = text(entry, "period", "end")
        # A stay without an end lasts until the next one, or else until the encounter ends.
        later = (text(other, "period", "start") for other, _ in placed)
        end = end or min((each for each in later if each > start), default="")
        end = end or text(encounter, "period", "end")
        yield Visit(case_id, ward, _in_zone(start, zone), _in_zone(end, zone))


def _in_zone(written: str, zone: tzinfo | None) -> str:
    with suppress(ValueError, OverflowError):
        if zone and (moment := datetime.fromisoformat(written)).tzinfo:
            return moment.astimezone(zone).replace(tzinfo=None).isoformat(timespec="seconds")
    return written


def _wall_clock(written: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.fromisoformat(written).replace(tzinfo=None)
    return None


def _ward(entry: Any, encounter: Resource, resources: Resources) -> Ward | None:
    reference = next(iter(part(entry, "location")), None)
    if (location := resources.follow(reference, "Location", encounter)) is None:
        name = text(reference, "display") or text(reference, "identifier", "value")
        return Ward(name) if name and not _is_bed_or_room(entry) else None
    chain = resources.with_parents(location, "Location", encounter)
    wards = [each for each in chain if "wa" in texts(each, "physicalType", "coding", "code")]
    ward = next(iter(wards or [each for each in chain if not _is_bed_or_room(each)]), None)
    up_to_ward = chain[: chain.index(ward) + 1] if ward else chain
    says_so = bool(_ICU_ROLES & {*texts(up_to_ward, "type", "coding", "code")})
    if ward is None:
        name = text(chain[-1], "partOf", "display")
    else:
        name = text(ward, "name") or text(reference, "display") or text(ward, "identifier", "value")
    return Ward(name, says_so) if name or says_so else None


def _is_bed_or_room(place: Any) -> bool:
    return bool(_WITHIN_A_WARD & {*texts(place, "physicalType", "coding", "code")})


def _case_number(encounter: Resource, resources: Resources) -> str:
    """That of the whole hospital stay. In Germany it is the account's, over several encounters."""
    family = resources.with_parents(encounter, "Encounter", encounter)
    for each in family:
        is_department_contact = any(
            "Kontaktebene" in system for system in texts(each, "type", "coding", "system")
        )
        for account in part(each, "account") if is_department_contact else ():
            found = resources.follow(account, "Account", each)
            if number := text(account, "identifier", "value") or text(found, "identifier", "value"):
                return number
    whole = family[-1]

    def rank(identifier: Any) -> tuple[bool, bool]:
        is_visit = "VN" in texts(identifier, "type", "coding", "code")
        return not is_visit, text(identifier, "use") not in ("usual", "official")

    own = text(sorted(part(whole, "identifier"), key=rank), "value") or text(whole, "id")
    return text(whole, "partOf", "identifier", "value") or own
