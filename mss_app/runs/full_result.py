"""A result as `--json` prints it and a run stores it: with what it was based on."""

from collections.abc import Mapping
from typing import Any

from mss_app.reading import HistoryReading, cases_without_block
from quotas import Limits
from quotas.limits.rules import rules_of
from quotas.result import Note, Result, note
from simulation.hospital import Hospital


class FullResult(Result):
    history: dict[str, Any]
    """As `inspect --json` prints it."""
    limits: list[Note]


def full_result(
    result: Mapping[str, Any], history: HistoryReading, hospital: Hospital, limits: Limits
) -> Any:
    """Adds `history` and `limits`, and puts the doubts about the data before the warnings."""
    doubts = [*history.warnings, *cases_without_block(history.cases, hospital.schedule)]
    return {
        "history": history.to_json(),
        **result,
        "limits": [note(rule.words) for rule in rules_of(hospital, limits)],
        "warnings": [*map(note, doubts), *result["warnings"]],
    }
