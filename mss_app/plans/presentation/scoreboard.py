"""Several plans' gain and cost, side by side. A plan with too few places gets no score."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from mss_app.hospital import clock
from mss_app.plans.content import Directory, PlanContent, places_of
from mss_app.plans.figures import Figures, outcomes_of
from mss_app.plans.in_force import plan_in_force
from mss_app.plans.presentation.sheet import colours
from mss_app.plans.scoring import Scorer
from mss_app.refusals import translate
from mss_app.runs.presentation.parts import Cell, Row, Table, row, specialty_cell
from mss_app.runs.presentation.words import NO_FIGURE, days, listed, number, percent
from quotas.result import Outcome
from simulation.schedule import day_name

NamedOutcome = tuple[str, Outcome]


def scoreboard(
    own: Sequence[NamedOutcome], others: Sequence[NamedOutcome], baseline: NamedOutcome
) -> Table:
    risks = baseline[1]["bed_risk"]

    def risk_heading(icu: str) -> str:
        if risks[icu]["beds"] is None:
            heading = _("All beds on a very busy day")
        else:
            heading = _("Days above the %(beds)d beds") % {"beds": risks[icu]["beds"]}
        return heading if len(risks) == 1 else f"{icu}: {heading}"

    return Table(
        _("Gain and cost"),
        [
            _("Plan"),
            _("ICU peak workload"),
            _("Elective beds on the busiest day"),
            *map(risk_heading, risks),
            _("Mean wait"),
        ],
        [
            *(_score_row(*entry, baseline[1], style="own") for entry in own),
            *(_score_row(*entry, baseline[1]) for entry in (*others, baseline)),
        ],
        style="scoreboard",
    )


def draft_scoreboard(
    own: Sequence[NamedOutcome], optimum: PlanContent | None, scorer: Scorer
) -> Table:
    """Beside the optimum and today's state."""
    others = []
    if optimum and scorer.fits(optimum.weeks):
        others.append((_("Optimum"), scorer.score(optimum)))
    plan = plan_in_force(clock.today())
    if plan and scorer.fits(plan.weeks):
        name = _("Today: version %(version)d") % {"version": plan.version}
        others.append((name, scorer.score(PlanContent.of_version(plan))))
    baseline = _("Without quotas") if plan else _("Today, without quotas")
    return scoreboard(own, others, (baseline, scorer.baseline()))


def kept_figures(
    content: PlanContent, figures: Figures | None, directory: Directory
) -> dict[str, Any]:
    """The context of plans/parts/figures.html, from the figures that go with a version."""
    if figures is None:
        return {}
    plan, baseline = outcomes_of(figures, directory)
    own, without = (_("This plan"), plan), (_("Without quotas"), baseline)
    return {
        "verdict": verdict(plan, baseline),
        "scoreboard": scoreboard([own], [], without),
        "waits": waits_table([own, without], directory),
        "cautions": list(cautions(content, plan, directory)),
    }


def verdict(plan: Outcome, baseline: Outcome) -> str:
    """Gain and cost in a sentence."""
    if short := plan["too_few_places"]:
        return _("Too few places for %(specialties)s.") % {"specialties": listed(short)}
    wait, change = days(plan["pooled_wait_days"]), _peak_change(plan, baseline)
    if change is None:
        return _("ICU patients wait %(wait)s for a place, on average.") % {"wait": wait}
    if round(change, 3) == 0:
        sentence = _("The ICU's peak workload is as without quotas, with a mean wait of %(wait)s.")
    elif change < 0:
        sentence = _(
            "The ICU's peak workload is %(change)s lower than without quotas, with a mean wait "
            "of %(wait)s."
        )
    else:
        sentence = _(
            "The ICU's peak workload is %(change)s higher than without quotas, with a mean wait "
            "of %(wait)s."
        )
    return sentence % {"change": percent(abs(change)), "wait": wait}


def waits_table(plans: Sequence[NamedOutcome], directory: Directory) -> Table:
    tints = colours(directory)
    names = dict.fromkeys(name for _name, plan in plans for name in plan["wait_days"])
    return Table(
        _("Mean wait for an ICU place"),
        [_("Specialty"), *(name for name, _plan in plans)],
        [
            row(specialty_cell(name, tints), [wait_cell(plan, name) for _name, plan in plans])
            for name in names
        ],
    )


def wait_cell(plan: Outcome, specialty: str) -> Cell:
    if specialty in plan["too_few_places"]:
        return Cell(_("too few places"), "bad")
    wait = plan["wait_days"].get(specialty)
    return Cell(NO_FIGURE if wait is None else days(wait))


def cautions(content: PlanContent, outcome: Outcome, directory: Directory) -> Iterator[str]:
    """What somebody should know before they rely on this plan."""
    if short := outcome["too_few_places"]:
        yield _(
            "Too few places for %(specialties)s: the waiting list would grow without end. The ICU "
            "only looks calmer because patients are left out, so this plan gets no score."
        ) % {"specialties": listed(short)}
    held = places_of(content.blocks, list(content.quotas), content.days)
    for pk, specialty in directory.specialties.items():
        quotas = content.row(pk)
        if any(quotas) and specialty.name not in outcome["wait_days"]:
            yield _(
                "%(specialty)s has no block in the hospital's schedule, so its patients are not in "
                "these figures."
            ) % {"specialty": specialty.name}
        elif content.blocks and pk in held:
            above = [day for day, quota in enumerate(quotas) if quota > held[pk][day]]
            if above:
                yield _(
                    "%(specialty)s has a higher quota than its blocks have places on %(days)s. The "
                    "figures count only the places in its blocks."
                ) % {
                    "specialty": specialty.name,
                    "days": listed(translate(day_name(day, content.weeks)) for day in above),
                }


def _score_row(name: str, plan: Outcome, baseline: Outcome, style: str = "") -> Row:
    if plan["too_few_places"]:
        blanks = [""] * (1 + len(baseline["bed_risk"]))
        wait = Cell(_("endless"), "bad")
        return row(name, [Cell(_("too few places"), "bad"), *blanks, wait], style)
    peak, beds = plan["peak"]["icu"]["mean"], plan["peak_beds"]
    peak_note = beds_note = ""
    if plan is not baseline and (change := _peak_change(plan, baseline)) is not None:
        peak_note = percent(change, signed=True)
        beds_note = number(beds - baseline["peak_beds"], 1, signed=True)
    cells: list[str | Cell] = [
        Cell(number(peak, 1), note=peak_note),
        Cell(number(beds, 1), note=beds_note),
        *(_risk(plan, icu) for icu in baseline["bed_risk"]),
        days(plan["pooled_wait_days"]),
    ]
    return row(name, cells, style)


def _peak_change(plan: Outcome, baseline: Outcome) -> float | None:
    usual = baseline["peak"]["icu"]["mean"]
    if baseline["too_few_places"] or not usual:
        return None
    return plan["peak"]["icu"]["mean"] / usual - 1


def _risk(plan: Outcome, icu: str) -> str:
    risk = plan["bed_risk"][icu]
    if risk["beds"] is None:
        return number(max(risk["quantiles"]["95"]))
    return percent(risk["share_of_days_above_beds"])
