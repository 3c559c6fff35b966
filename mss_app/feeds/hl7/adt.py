"""What an ADT message says about where patients are."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo

from mss_app.feeds.events import CODE_LENGTH, Event, Kind, Merge
from mss_app.feeds.hl7.faults import Fault, Unreadable
from mss_app.feeds.hl7.segments import CLEARED, MISSING, Segment, Segments
from mss_app.feeds.hl7.times import read_time
from mss_app.history.models import CASE_ID_LENGTH

KINDS = {
    **dict.fromkeys(("A01", "A04"), Kind.ADMISSION),
    **dict.fromkeys(("A02", "A06", "A07", "A17"), Kind.TRANSFER),
    **dict.fromkeys(("A05", "A14", "A15"), Kind.PLAN),
    "A03": Kind.DISCHARGE,
    "A08": Kind.UPDATE,
    "Z99": Kind.UPDATE,  # IHE's correction of a movement
    "A11": Kind.CANCEL_ADMISSION,
    "A23": Kind.CANCEL_ADMISSION,  # the visit is deleted
    "A12": Kind.CANCEL_TRANSFER,
    "A13": Kind.CANCEL_DISCHARGE,
}
VISIT_MERGES = ("A42", "A50")
ACCOUNT_MERGES = ("A35", "A41", "A49")
_TIME_IN_VISIT = {
    Kind.ADMISSION: 44,
    Kind.CANCEL_ADMISSION: 44,
    Kind.DISCHARGE: 45,
    Kind.CANCEL_DISCHARGE: 45,
}


def trigger_of(message: Segments) -> str | None:
    """Such as A01, or `None` for a message that is no ADT."""
    if message.count("MSH") > 1:
        raise Unreadable(Fault.SEVERAL)
    if not (kind := message.header.get(9).upper()):
        raise Unreadable(Fault.NOT_HL7)
    if not kind.startswith("ADT"):
        return None
    return (message.header.get(9, 2) or kind[4:] or message.first("EVN").get(1))[:3].upper()


@dataclass(frozen=True)
class Adt:
    message: Segments
    trigger: str
    zone: tzinfo
    received_at: datetime
    case_by_account: bool
    """The hospital's case number is PID-18, whatever PV1-19 holds."""

    def merges(self) -> Iterator[Merge]:
        for group in self._groups("MRG"):
            pid, mrg, pv1 = (group.get(name, MISSING) for name in ("PID", "MRG", "PV1"))
            if self.message.count("PV1") == self.message.count("MRG") == 1:
                pv1 = self.message.first("PV1")  # it may stand before the MRG
            if self.trigger in ACCOUNT_MERGES:
                merge = Merge(_number(mrg.get(3)), _number(pid.get(18)), by_account=True)
            elif self.trigger in VISIT_MERGES and not self.case_by_account:
                merge = Merge(_number(mrg.get(5)), _number(pv1.get(19)))
            else:
                continue
            if merge.former and merge.case_id and merge.former != merge.case_id:
                yield merge

    def events(self) -> Iterator[Event]:
        """Their case number is empty where the message has none."""
        if kind := KINDS.get(self.trigger):
            visits = self._groups("PV1")
            if not visits and kind not in (Kind.PLAN, Kind.UPDATE):
                raise Unreadable(Fault.NO_VISIT)
            for visit in visits:
                # In a swap, one ZBE cannot be both patients' movement.
                shared = self.message.first("ZBE") if len(visits) == 1 else MISSING
                pid, zbe = visit.get("PID", MISSING), visit.get("ZBE", shared)
                yield from self._of_visit(kind, pid, visit["PV1"], zbe)

    def _groups(self, name: str) -> list[dict[str, Segment]]:
        """Each segment of that name, with the patient before it and the segments after it."""
        groups: list[dict[str, Segment]] = []
        current: dict[str, Segment] = {}
        patient = MISSING
        for segment in self.message:
            if segment.name == "PID":
                patient, current = segment, {}
            elif segment.name == name:
                groups.append(current := {"PID": patient, name: segment})
            else:
                current.setdefault(segment.name, segment)
        return groups

    def _of_visit(self, kind: Kind, pid: Segment, pv1: Segment, zbe: Segment) -> Iterator[Event]:
        reference, action = _code(zbe.get(1)), zbe.get(4).upper()
        if kind == Kind.PLAN and not reference:
            return
        visit, account = _number(pv1.get(19)), _number(pid.get(18))
        by_account = self.case_by_account or not visit
        recorded_at = self._recorded_at()
        in_visit = pv1.get(_TIME_IN_VISIT[kind]) if kind in _TIME_IN_VISIT else ""
        evn = self.message.first("EVN")
        at = self._time(zbe.get(2)) or self._time(evn.get(6)) or self._time(in_visit)
        event = Event(
            case_id=account if by_account else visit,
            kind=kind,
            at=at
            or self._time(evn.get(2))
            or self._time(self.message.header.get(7))
            or recorded_at,
            recorded_at=recorded_at,
            ward=_code(pv1.get(3)) if pv1.get(3) else None,
            previous_ward=_code(pv1.get(6)),
            reference=reference,
            is_correction=bool(reference) and action == "UPDATE",
            until=self._time(zbe.get(3)),
            discharged_at=self._time_if_readable(pv1.get(45)) if kind == Kind.UPDATE else None,
            urgency=_code(pv1.get(4)),
            specialty=_code(pv1.get(10)),
            department=_code(pv1.get(3, 4)) if reference else "",
            by_account=by_account,
        )
        if reference and action in ("DELETE", "CANCEL") and not kind.startswith("cancel"):
            yield replace(event, kind=Kind.DELETION)
        elif kind == Kind.DISCHARGE and event.is_correction and (end := self._end(event, in_visit)):
            # The ZBE names the last movement, which this discharge ends.
            yield replace(event, kind=Kind.UPDATE, until=None)
            yield replace(event, at=end, reference="", is_correction=False, until=None)
        else:
            yield event

    def _end(self, event: Event, discharge_time: str) -> datetime | None:
        end = event.until or self._time(discharge_time)
        return end if end and end > event.at else None

    def _recorded_at(self) -> datetime:
        given = (self.message.first("EVN").get(2), self.message.header.get(7))
        return next(filter(None, map(self._time_if_readable, given)), self.received_at)

    def _time(self, text: str) -> datetime | None:
        return read_time(text, self.zone)

    def _time_if_readable(self, text: str) -> datetime | None:
        with suppress(Unreadable):
            return self._time(text)
        return None


def _number(text: str) -> str:
    if len(text) > CASE_ID_LENGTH or not text.isprintable():
        raise Unreadable(Fault.BAD_CASE)
    return "" if text == CLEARED else text


def _code(text: str) -> str:
    return "" if text == CLEARED else "".join(filter(str.isprintable, text[:CODE_LENGTH]))
