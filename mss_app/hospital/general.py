"""Change the settings that hold for the whole hospital."""

from functools import cache
from zoneinfo import available_timezones

from django.db import transaction

from mss_app.accounts import audit, edits
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.changes import check_number
from mss_app.hospital.holidays import categories, category_name, is_region, region_name
from mss_app.hospital.models import Setup
from mss_app.hospital.names import clean_name
from mss_app.refusals import Refusal
from quotas.values import BOUNDS, Bounds
from simulation.cycles import year_fault
from simulation.messages import Message
from simulation.settings import Weights

LABELS = {
    "name": Message("Name of the hospital"),
    "time_zone": Message("Time zone"),
    "holiday_region": Message("Public holidays"),
    "holiday_categories": Message("Further holidays"),
    "pool_days": Message("Working days ahead at which unused places go to the pool"),
    "week_one": Message("Monday of a week 1"),
    "nurse_weight": Message("How much one more nurse counts"),
    "physician_weight": Message("How much one more physician counts"),
    "icu_block_weight": Message("How much one more ICU block counts"),
}
NUMBERS = {
    "pool_days": Bounds(0, 20, 1),
    "nurse_weight": BOUNDS["nurses"],
    "physician_weight": BOUNDS["physicians"],
    "icu_block_weight": BOUNDS["icu_block"],
}
describe = edits.labelled(
    LABELS,
    holiday_region=region_name,
    holiday_categories=lambda chosen: [category_name(each) for each in chosen],
)


@cache
def time_zones() -> list[str]:
    # Some systems list these two files among the zones.
    return sorted(available_timezones() - {"localtime", "Factory"})


@transaction.atomic
def change_setup(values: edits.Values, *, by: Actor, seen: edits.Seen | None = None) -> None:
    """Change any of the values that `LABELS` names."""
    by.require(Role.MANAGER)
    setup = Setup.locked()
    before = edits.values_of(setup, LABELS)
    after = edits.merge(before, values, seen, describe)
    after["name"] = after["name"].strip() and clean_name(after["name"])
    if "holiday_categories" not in values:
        offered = categories(after["holiday_region"])
        after["holiday_categories"] = [c for c in after["holiday_categories"] if c in offered]
    _check_calendar(after)
    _check_numbers(after)
    if after != before:
        edits.store(setup, after)
        message = Message("Changed the hospital's settings")
        audit.record(
            by, audit.Area.HOSPITAL, message, before=describe(before), after=describe(after)
        )


def _check_calendar(values: edits.Values) -> None:
    if values["time_zone"] not in time_zones():
        raise Refusal(Message("Choose one of the time zones on offer."), field="time_zone")
    if values["holiday_region"] and not is_region(values["holiday_region"]):
        raise Refusal(Message("Choose one of the regions on offer."), field="holiday_region")
    if set(values["holiday_categories"]) - set(categories(values["holiday_region"])):
        problem = Message("Choose among the further holidays on offer for this region.")
        raise Refusal(problem, field="holiday_categories")
    week_one = values["week_one"]
    if week_one and (fault := year_fault(week_one)):
        raise Refusal(fault, field="week_one")
    if week_one and week_one.weekday() != 0:
        raise Refusal(Message("Week 1 starts on a Monday."), field="week_one")


def _check_numbers(values: edits.Values) -> None:
    for name, bounds in NUMBERS.items():
        if name != "pool_days" or values[name] is not None:
            check_number(values[name], bounds, LABELS[name], field=name)
    if Weights(values["nurse_weight"], values["physician_weight"]).leave_no_workload:
        problem = Message(
            "With both weights at 0 there is no workload to level. Raise one of them."
        )
        raise Refusal(problem, field="nurse_weight")
