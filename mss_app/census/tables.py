"""From the reader's table of stays to reports on the hospital's own ICUs."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from mss_app.accounts.actors import Actor
from mss_app.census.actions.reported import remove_log, store_log
from mss_app.census.reports import Report
from mss_app.census.state import icus_in_use
from mss_app.history.models import Import
from mss_app.hospital.models import Unit
from mss_app.hospital.names import first_icu
from mss_app.reading.spelling import ByName
from mss_app.refusals import Refusal
from simulation.messages import Message


def icus_by_name(icus: Iterable[Unit]) -> ByName[Unit]:
    icus = list(icus)
    former = [(name, icu) for icu in icus for name in icu.former_names]
    only = [("", icus[0])] if len(icus) == 1 else []
    return ByName([*((icu.name, icu) for icu in icus), *former, *only])


def reports_of(stays: pd.DataFrame, units: dict[str, Unit]) -> list[Report]:
    """The rows whose unit is among `units`."""
    stays = stays[stays["unit"].isin(list(units))]
    columns = (
        [units[name].pk for name in stays["unit"]],
        *(stays[name].to_numpy("datetime64[s]").tolist() for name in ("in_time", "out_time")),
        *(stays[name].tolist() for name in ("case_id", "admission_type")),
    )
    return [Report(*row) for row in zip(*columns, strict=True)]


def import_log(stays: pd.DataFrame, source: Import | None, by: Actor, **_signal: Any) -> None:
    units = _units(stays, icus_in_use() or [first_icu()])
    store_log(reports_of(stays, units), by=by, upload=source)


def take_back_log(source: Import, by: Actor, **_signal: Any) -> None:
    remove_log(source, by=by)


def preview_log(stays: pd.DataFrame, **_signal: Any) -> list[Message]:
    """What will become of the units that are no ICU of the hospital."""
    icus = icus_in_use()
    if not icus:
        return []
    try:
        units = _units(stays, icus)
    except Refusal as refusal:
        return [refusal.message]
    known = icus_by_name(icus)
    return [
        Message(
            "The stays in %(unit)s will count as stays in %(icu)s.", unit=name, icu=units[name].name
        )
        if name in units
        else Message(
            "The hospital has no ICU called %(unit)s, so %(stays)d stays will be left out. "
            "To keep them, add that ICU first.",
            unit=name,
            stays=int(number),
        )
        for name, number in zip(*_counts(stays), strict=True)
        if known.get(name) is None
    ]


def _counts(stays: pd.DataFrame) -> tuple[list[str], list[int]]:
    counts = stays["unit"].value_counts()
    return counts.index.tolist(), counts.tolist()


def _units(stays: pd.DataFrame, icus: list[Unit]) -> dict[str, Unit]:
    """A hospital's only ICU takes a log that calls it something else."""
    names, known = _counts(stays)[0], icus_by_name(icus)
    units = {name: icu for name in names if (icu := known.get(name))}
    if len(icus) == 1:
        return units if any(units) else dict.fromkeys(names, icus[0])
    if names and (not units or "" in names):
        problem = Message(
            "The hospital has several ICUs, so each stay needs its unit: one of %(icus)s.",
            icus=", ".join(icu.name for icu in icus),
        )
        raise Refusal(problem)
    return units
