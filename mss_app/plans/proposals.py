"""A plan on its way to being published or opened as a draft, whatever it comes from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.hospital.names import specialties_by_name
from mss_app.hospital.schedule import load_schedule
from mss_app.plans.content import Directory, PlanContent, blocks_of
from mss_app.plans.figures import Figures
from mss_app.plans.models import PublishedPlan
from mss_app.plans.premises import Premises
from mss_app.plans.standby import Standby
from mss_app.plans.stored_hospital import hospital_if_any, maxima, stored_hospital
from mss_app.reading.spelling import ByName
from mss_app.refusals import Refusal
from mss_app.runs.models import Run
from quotas import Policy
from quotas.values import BOUNDS, shown, suggestion
from simulation.hospital import Hospital
from simulation.messages import InputError, Message
from simulation.schedule import MAX_CYCLE_WEEKS, day_name

Assumptions = dict[str, dict[str, float | None]]


@dataclass(frozen=True)
class Proposal:
    content: PlanContent
    origin: Message
    week_one: date | None = None
    """The Monday of a week 1, where the plan's source ties the cycle to the calendar."""
    assumptions: Assumptions = field(default_factory=dict)
    figures: Figures | None = None
    run: Run | None = None
    premises: Premises = field(default_factory=Premises)
    optimised: bool = False


def proposal_of_table(
    table: Mapping[str, Sequence[int]], standby: Mapping[str, Any] | None = None
) -> Proposal:
    """Agreed quotas, by name or code of the specialty. Needs no history and no schedule."""
    return proposal_of_quotas(content_of_table(table, standby))


def _levels(standby: Mapping[str, Any]) -> dict[int, float]:
    icus = {icu.name: icu.pk for icu in Unit.objects.filter(is_icu=True, retired=False)}
    known, levels = ByName(icus.items()), {}
    for name, level in standby["levels"].items():
        if (pk := known.get(name)) is None:
            hint = suggestion(name, icus) if icus else ""
            problem = Message("There is no ICU %(name)s. %(hint)s", name=shown(name), hint=hint)
            raise Refusal(problem, field="standby")
        levels[pk] = level
    if not levels:
        raise Refusal(Message("Give at least one ICU a level."), field="standby")
    return levels


def proposal_of_quotas(content: PlanContent) -> Proposal:
    directory, hospital = Directory.load(), hospital_if_any()
    content = on_stored_schedule(content, directory)
    has_rhythm = content.blocks and Setup.load().cycle_weeks > 1
    return Proposal(
        content.sized(maxima(hospital, directory)),
        Message("Agreed quotas"),
        stored_week_one(hospital) if has_rhythm else None,
        assumptions_of(hospital, directory.specialty_ids),
    )


def on_stored_schedule(content: PlanContent, directory: Directory) -> PlanContent:
    """Written out for the stored cycle, and with the stored blocks if it has none of its own."""
    schedule = load_schedule()
    weeks = math.lcm(content.weeks, schedule.weeks)
    if not schedule.blocks or weeks > MAX_CYCLE_WEEKS:
        return content
    blocks = blocks_of(schedule, directory.specialty_ids, directory.room_ids)
    stored = PlanContent(Policy.CURRENT, schedule.weeks, {}, blocks).repeated(weeks)
    content = content.repeated(weeks)
    return replace(content, blocks=content.blocks or stored.blocks)


def proposal_of_schedule() -> Proposal:
    """With no limit on ICU patients."""
    hospital, directory = stored_hospital(), Directory.load()
    blocks = blocks_of(hospital.schedule, directory.specialty_ids, directory.room_ids)
    content = PlanContent(Policy.CURRENT, hospital.schedule.weeks, {}, blocks)
    return Proposal(
        content.sized(maxima(hospital, directory)),
        Policy.CURRENT.label,
        hospital.week_one,
        assumptions_of(hospital, directory.specialty_ids),
    )


def proposal_of_version(plan: PublishedPlan) -> Proposal:
    return Proposal(
        PlanContent.of_version(plan).still_in_use(Directory.load()),
        Message("Version %(version)d", version=plan.version),
        plan.week_one,
        plan.assumptions,
        plan.figures,
        plan.run,
        Premises.from_json(plan.premises),
    )


def content_of_table(
    table: Mapping[str, Sequence[int]], standby: Mapping[str, Any] | None = None
) -> PlanContent:
    """`standby` has the fields of `Standby`, with the levels by the ICUs' names."""
    days = len(next(iter(table.values()), ()))
    if days not in range(7, 7 * MAX_CYCLE_WEEKS + 1, 7) or any(
        len(row) != days for row in table.values()
    ):
        problem = Message("Give every specialty one number for each day of 1 to 4 whole weeks.")
        raise Refusal(problem, field="quotas")
    known = specialties_by_name()
    quotas: dict[int, list[int]] = {}
    for name, row in table.items():
        specialty = known.get(name)
        if specialty is None or specialty.retired:
            in_use = Specialty.objects.filter(retired=False).values_list("name", flat=True)
            hint = suggestion(name, in_use) if in_use else ""
            problem = Message(
                "There is no specialty %(name)s. %(hint)s", name=shown(name), hint=hint
            )
            raise Refusal(problem, field="quotas")
        if specialty.pk in quotas:
            problem = Message("%(specialty)s is given twice.", specialty=specialty.name)
            raise Refusal(problem, field="quotas")
        quotas[specialty.pk] = checked_row(row, specialty.name)
    rule = Standby(**{**standby, "levels": _levels(standby)}) if standby else None
    return PlanContent(Policy.QUOTAS, days // 7, quotas).with_standby(rule)


def checked_row(row: Sequence[object], specialty: str) -> list[int]:
    def cell(day: int) -> Message:
        name = day_name(day, len(row) // 7)
        return Message("The quota of %(specialty)s on %(day)s", specialty=specialty, day=name)

    try:
        return [int(BOUNDS["places"].check(places, cell(day))) for day, places in enumerate(row)]
    except InputError as error:
        raise Refusal(error.message, field="quotas") from error


def stored_week_one(hospital: Hospital | None) -> date | None:
    return hospital.week_one if hospital else Setup.load().week_one


def assumptions_of(hospital: Hospital | None, specialty_ids: Mapping[str, int]) -> Assumptions:
    """What monitoring later holds the real volumes and stays against."""
    if hospital is None:
        return {}
    return {
        str(specialty_ids[each.name]): {
            "icu_patients_per_week": each.icu_patients_per_cycle / hospital.schedule.weeks,
            "mean_icu_nights": float(each.icu_stays[:, 0].mean()) if len(each.icu_stays) else None,
        }
        for each in (*hospital.specialties, *hospital.unscheduled)
    }
