"""An account of how an upload was read, as JSON. Only mapped columns have a part in it."""

from collections.abc import Iterable, Iterator
from typing import Any, cast

import pandas as pd

from mss_app.history import matching
from mss_app.history.cases import planning_cases
from mss_app.history.imports import uploads
from mss_app.history.imports.contents import Contents, Role, read_upload
from mss_app.history.models import Upload
from mss_app.history.signals import icu_log_previewed
from mss_app.hospital.models import Block, Specialty
from mss_app.hospital.schedule import load_schedule
from mss_app.jobs.work import Work
from mss_app.reading import Balance, Findings, HistoryReading, schedule_doubts
from mss_app.reading.containers.files import MAX_ROWS
from mss_app.reading.report import ADMISSION_NAMES, examples, summary_of_log
from simulation.messages import Message
from simulation.schedule import Schedule

_SHOWN_CASES = 5
_SHOWN_SKIPPED = 10
_KEPT_SKIPPED = MAX_ROWS // 10
"""A history with more is refused in any case."""
STILL_TRANSLATED = (
    Message("%(file)s: %(count)d of the movements have no case number and were left out."),
    Message(
        "%(file)s is a web page or XML, whatever its name says. Open it in your "
        "spreadsheet program, and save it as CSV or XLSX."
    ),
)
"""The previews that release 1.0.0 stored may hold them."""


def prepare(upload: Upload, work: Work) -> None:
    contents = read_upload(upload, work.progress)
    work.progress(0.7, Message("Comparing with what is stored"))
    preview = {role: _findings(findings) for role, findings in contents.findings.items()}
    for role, refusal in contents.refusals.items():
        preview[role]["refusal"] = refusal.to_json()
    if contents.history:
        preview[Role.HISTORY]["summary"] = _history(contents.history)
    if contents.schedule:
        preview[Role.SCHEDULE]["summary"] = _schedule(contents.schedule)
    if (stays := contents.stays) is not None:
        part = preview[Role.ICU_LOG if contents.icu_log else Role.HISTORY]
        part["stays"] = _stays(stays, contents)
        for _, doubts in icu_log_previewed.send(Upload, stays=stays):
            part["warnings"] += _stored(cast(list[Message], doubts or []))
    if not contents.refusals and (contents.history or contents.schedule):
        next(reversed(preview.values()))["warnings"] += _stored(_misfits(contents))
    skipped = [row for each in contents.findings.values() for row in _skipped(each, _KEPT_SKIPPED)]
    with work.storing():
        uploads.held(upload.pk)
        Upload.objects.filter(pk=upload.pk).update(preview=preview, skipped_rows=skipped)


def _findings(findings: Findings) -> dict[str, Any]:
    return {
        "layouts": [
            {
                "file": layout.file,
                "setting": layout.setting,
                "encoding": layout.encoding,
                "date_order": layout.date_order,
                "columns": {header: layout.columns.get(header) for header in layout.headers},
                "missing": layout.missing,
                "facts": _stored(layout.facts()),
            }
            for layout in findings.layouts
        ],
        "meanings": findings.meanings,
        "warnings": _stored(w for w in findings.warnings if w not in findings.offers.values()),
        "offers": {switch: reason.to_json() for switch, reason in findings.offers.items()},
        "asks_date_order": findings.asks_date_order,
        "skipped": len(findings.skipped),
        "first_skipped": _skipped(findings, _SHOWN_SKIPPED),
    }


def _skipped(findings: Findings, most: int) -> list[dict[str, Any]]:
    return [
        {"file": row.file, "row": row.row, "reason": row.reason.to_json(), "cells": row.cells}
        for row in findings.skipped[:most]
    ]


def _history(reading: HistoryReading) -> dict[str, Any]:
    cases = reading.cases
    names = set(Specialty.objects.values_list("name", flat=True))
    known = int((~matching.match(cases).new).sum())
    return {
        "cases": len(cases),
        "new": len(cases) - known,
        "known": known,
        "period": reading.period,
        "remarks": _stored(reading.remarks()),
        "balance": _balance(reading.balance),
        "totals": [
            {"name": name, "is_new": bool(names) and name not in names, **totals}
            for name, totals in reading.totals().items()
        ],
        "examples": _examples(reading.cases),
    }


def _balance(balance: Balance) -> dict[str, Any]:
    parts = [(label.to_json(), nights) for label, nights in balance.parts()]
    return {"parts": parts, "total": balance.total}


def _stays(stays: pd.DataFrame, contents: Contents) -> dict[str, Any]:
    summary = summary_of_log(stays)
    summary["admission_types"] = [
        (ADMISSION_NAMES[kind].to_json(), count)
        for kind, count in summary["admission_types"].items()
    ]
    summary["units"] = list(summary["units"].items())
    if log := contents.icu_log:
        summary |= {"remarks": _stored(log.remarks()), "balance": _balance(log.balance)}
    return summary


def _examples(cases: pd.DataFrame) -> list[dict[Any, Any]]:
    """The first ICU patients and the first others, as they would be stored."""
    first = cases.sort_values("icu_patient", ascending=False, kind="stable").head(2)
    shown = pd.concat([first, cases.drop(first.index)]).head(_SHOWN_CASES).sort_index()
    # A number that is shown goes into the audit log.
    shown = shown.assign(case_id=matching.numbers_to_keep(shown))
    shown = shown.assign(surgery_date=shown["surgery_date"].dt.date).astype(object)
    return shown.where(shown.notna(), None).to_dict("records")


def _schedule(schedule: Schedule) -> dict[str, Any]:
    return {
        "weeks": schedule.weeks,
        "rooms": schedule.rooms,
        "specialties": schedule.specialties,
        "blocks": [[b.room, b.day, b.part, b.specialty] for b in schedule.blocks],
        "replaces": Block.objects.exists(),
    }


def _misfits(contents: Contents) -> Iterator[Message]:
    """What was not uploaded is taken from the database."""
    cases = contents.history.cases if contents.history else planning_cases()
    schedule = contents.schedule or load_schedule()
    if schedule.blocks and not cases.empty:
        yield from schedule_doubts(cases, schedule)
    named = {*cases["specialty"].unique(), *schedule.specialties}
    if retired := Specialty.objects.filter(retired=True, name__in=named):
        yield Message(
            "These specialties are retired, so plans leave them out: %(names)s. Map them to "
            "their successors, or bring them back on the hospital's pages.",
            names=examples(retired, most=20),
        )


def _stored(messages: Iterable[Message]) -> list[dict[str, Any]]:
    return [message.to_json() for message in messages]
