"""A plan on its way to being published or opened as a draft, whatever it comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from mss_app.hospital.models import Setup
from mss_app.hospital.names import name_key, specialties_by_key
from mss_app.hospital.schedule import load_schedule
from mss_app.plans.content import Directory, PlanContent, blocks_of
from mss_app.plans.figures import Figures
from mss_app.plans.models import PublishedPlan
from mss_app.plans.stored_hospital import hospital_if_any, maxima
from mss_app.refusals import Refusal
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
    figures: dict[str, Figures] = field(default_factory=dict)
    run_id: int | None = None


def proposal_of_table(table: Mapping[str, Sequence[int]]) -> Proposal:
    """Agreed quotas, by name or code of the specialty. Needs no history and no schedule."""
    return proposal_of_quotas(content_of_table(table))


def proposal_of_quotas(content: PlanContent) -> Proposal:
    """Lay quotas over the stored schedule, if the two cycles fit together."""
    directory, hospital, schedule = Directory.load(), hospital_if_any(), load_schedule()
    if content.weeks % schedule.weeks == 0 or schedule.weeks % content.weeks == 0:
        weeks = max(content.weeks, schedule.weeks) if schedule.blocks else content.weeks
        blocks = blocks_of(schedule, directory.specialty_ids, directory.room_ids)
        blocks = PlanContent(Policy.CURRENT, schedule.weeks, {}, blocks).repeated(weeks).blocks
        content = PlanContent(content.policy, weeks, content.repeated(weeks).quotas, blocks)
    return Proposal(
        content.sized(maxima(hospital, directory)),
        Message("Agreed quotas"),
        stored_week_one(hospital) if content.blocks and schedule.weeks > 1 else None,
        assumptions_of(hospital, directory.specialty_ids),
    )


def proposal_of_version(plan: PublishedPlan) -> Proposal:
    """To return to an earlier version, publish this."""
    return Proposal(
        PlanContent.of_version(plan).still_in_use(Directory.load()),
        Message("Version %(version)d", version=plan.version),
        plan.week_one,
        plan.assumptions,
        plan.figures,
        plan.run_id,
    )


def content_of_table(table: Mapping[str, Sequence[int]]) -> PlanContent:
    days = len(next(iter(table.values()), ()))
    if days not in range(7, 7 * MAX_CYCLE_WEEKS + 1, 7) or any(
        len(row) != days for row in table.values()
    ):
        problem = Message("Give every specialty one number for each day of 1 to 4 whole weeks.")
        raise Refusal(problem, field="quotas")
    known = {key: each for key, each in specialties_by_key().items() if not each.retired}
    quotas: dict[int, list[int]] = {}
    for name, row in table.items():
        specialty = known.get(name_key(name))
        if specialty is None:
            hint = suggestion(name, [each.name for each in known.values()]) if known else ""
            problem = Message(
                "There is no specialty %(name)s. %(hint)s", name=shown(name), hint=hint
            )
            raise Refusal(problem, field="quotas")
        if specialty.pk in quotas:
            problem = Message("%(specialty)s is given twice.", specialty=specialty.name)
            raise Refusal(problem, field="quotas")
        quotas[specialty.pk] = checked_row(row, specialty.name)
    return PlanContent(Policy.QUOTAS, days // 7, quotas)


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
