"""The bounds of every number that a user can set, for settings files, forms and stored data."""

import difflib
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simulation.messages import InputError, Message
from simulation.schedule import MAX_CYCLE_WEEKS, MOST_PLACES


@dataclass(frozen=True)
class Bounds:
    least: float
    most: float
    step: float | None = None
    """1 for whole numbers, 0.5 for blocks."""

    def check(self, value: object, name: str | Message) -> float:
        """The value as a number, or an `InputError` that calls it `name`."""
        if isinstance(value, int | float | np.integer | np.floating) and not isinstance(
            value, bool
        ):
            # An integer can be too large to become a float.
            number = float(value) if -1e300 < value < 1e300 else math.inf
            if self.least <= number <= self.most and not (self.step and number % self.step):
                return number
        values: dict[str, str | float] = {
            "least": self.least,
            "most": self.most,
            "value": shown(value),
        }
        if self.step == 1:
            problem = Message(
                "%(name)s must be a whole number from %(least).10g to %(most).10g, "
                "but is %(value)s.",
                name=name,
                **values,
            )
        elif self.step:
            problem = Message(
                "%(name)s must be a whole or half number from %(least).10g to %(most).10g, "
                "but is %(value)s.",
                name=name,
                **values,
            )
        else:
            problem = Message(
                "%(name)s must be a number from %(least).10g to %(most).10g, but is %(value)s.",
                name=name,
                **values,
            )
        raise InputError(problem)


BOUNDS = {
    # Staffing, units and weights
    "patients_per_nurse": Bounds(0.1, 200),
    "admission_hours": Bounds(0, 24),
    "routine_hours": Bounds(0, 24),
    "discharge_hours": Bounds(0, 24),
    "shift_hours": Bounds(1, 24),
    "beds": Bounds(1, 5000, 1),
    "reserve": Bounds(0, 4999, 1),
    "level": Bounds(0, 10_000),
    "nurses": Bounds(0, 1000),
    "physicians": Bounds(0, 1000),
    "icu_block": Bounds(0, 1000),
    # Specialties
    "patients_per_cycle": Bounds(0, 5000),
    "icu_patients_per_cycle": Bounds(0, 5000),
    "max_per_block": Bounds(1, 100, 1),
    # Limits
    "day": Bounds(0, 7 * MAX_CYCLE_WEEKS - 1, 1),
    "places": Bounds(0, MOST_PLACES, 1),
    "max_moved_blocks": Bounds(0, 10_000, 0.5),
    "max_blocks_per_day": Bounds(0, 500, 0.5),
    "rooms_per_day": Bounds(0, 500, 1),
    # Options
    "weeks": Bounds(100, 2_000_000, 1),
    "seed": Bounds(0, 2**32 - 1, 1),
    "max_wait_days": Bounds(0, 365),
    "holdout": Bounds(0, 520, 1),
    "time_limit": Bounds(0.1, 86_400),
    "max_delay_days": Bounds(0, 365),
    "max_short_notice": Bounds(0, 1),
    "max_list_change": Bounds(0, 10),
    "effort": Bounds(0.05, 100),
    "notice": Bounds(1, 10, 1),
    "short_notice_chance": Bounds(0, 1),
}
"""By the name of the field. A form takes its minimum, maximum and step from here."""


def check_choice(value: object, choices: Iterable[str], name: str | Message) -> str:
    allowed = [str(choice) for choice in choices]
    if isinstance(value, str) and value in allowed:
        return str(value)
    raise InputError(
        Message(
            "%(name)s cannot be %(value)s. %(hint)s",
            name=name,
            value=shown(value),
            hint=suggestion(str(value), allowed),
        )
    )


def suggestion(wrong: str, choices: Iterable[str]) -> Message:
    """What the user probably meant, or else all that they could have meant."""
    by_lower_case = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(wrong.casefold(), by_lower_case, n=1):
        return Message("Did you mean “%(choice)s”?", choice=by_lower_case[close[0]])
    return Message("Choose from: %(choices)s.", choices=", ".join(by_lower_case.values()))


def shown(value: object) -> str:
    """A wrong value, short enough for a message. Text is quoted, to tell "2" from 2."""
    text = f"“{value}”" if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:59] + "…"
