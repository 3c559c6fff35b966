"""A result as `--json` prints it and a run stores it: with what it was based on."""

from collections.abc import Iterable, Mapping
from typing import Any, NotRequired

from mss_app.reading import HistoryReading, cases_without_block
from quotas.limits.rules import rules_of
from quotas.policy_run import Basis
from quotas.progress import Progress, silent
from quotas.result import DailyCap, Note, Result, note
from quotas.studies.worth import BedCurve
from simulation.messages import Message


class FullResult(Result):
    history: dict[str, Any]
    """As `inspect --json` prints it."""
    limits: list[Note]
    worth_in_beds: NotRequired[dict[str, float | None]]
    """By policy: the further beds with which the current schedule would cancel as few."""
    cancelled_with_more_beds: NotRequired[dict[str, dict[str, float]]]
    """What that rests on: each ICU's cancellations a year, by the beds added to it."""
    daily_caps: NotRequired[list[DailyCap]]
    """In a stored run, all that were simulated, for the papers about a draft."""


def full_result(
    result: Mapping[str, Any], history: HistoryReading, basis: Basis, doubts: Iterable[Message] = ()
) -> Any:
    """Adds what it was based on, and puts the doubts about the data before the warnings."""
    hospital = basis.hospital
    # Lost ICU nights weigh most, and a page shows only the first warnings unfolded.
    doubts = [*filter(None, [history.nights_warning]), *doubts, *history.warnings]
    doubts += cases_without_block(history.cases, hospital.schedule)
    return {
        "history": history.to_json(),
        **result,
        "limits": [note(rule.words) for rule in rules_of(hospital, basis.limits)],
        "warnings": [*map(note, dict.fromkeys(doubts)), *result["warnings"]],
    }


def with_worth(result: Result, basis: Basis, progress: Progress = silent) -> dict[str, Any]:
    today = BedCurve(basis.hospital, basis.options, result["baseline"]["daily"], None, progress)
    worth = {policy: today.worth(plan["daily"]) for policy, plan in result["policies"].items()}
    curve = {str(extra): cancelled for extra, cancelled in sorted(today.known.items())}
    return {**result, "worth_in_beds": worth, "cancelled_with_more_beds": curve}
