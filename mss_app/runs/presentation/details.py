"""For those who ask how we know: the paper's Tables 3 and 4, the solver, and the assumptions."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from mss_app.runs.presentation.comparison import Plans, change_cell, paper_cell
from mss_app.runs.presentation.parts import Cell, Colours, Exhibit, Table, row, specialty_cell
from mss_app.runs.presentation.words import (
    NO_FIGURE,
    PEAKS,
    number,
    policy_name,
    short_number,
)
from quotas import Policy
from quotas.result import Daily, PairTest, PolicyResult, Setting, Statistics, UnitJSON

SMALLEST_P = 0.0001


def peak_tables(plans: Plans) -> Iterator[Table]:
    """Table 3, with intervals: one table for each peak."""

    def cells(peak: Statistics) -> list[str | Cell]:
        interval = f"{number(peak['low'], 2)}–{number(peak['high'], 2)}"
        mean, median, variance = (number(peak[key], 2) for key in ("mean", "median", "variance"))
        return [mean, interval, median, variance, change_cell(peak["change"])]

    columns = [_("Plan"), _("Mean"), _("95% interval"), _("Median"), _("Variance"), _("Change")]
    for peak, name in PEAKS.items() if plans else ():
        rows = [row(paper_cell(key), cells(plan["peak"][peak])) for key, plan in plans.items()]
        caption = _("Weekly peak workload: %(units)s") % {"units": name}
        yield Table(caption, columns, rows, style="even")


def tests_table(tests: Sequence[PairTest]) -> Table | None:
    """Table 4."""
    pairs: dict[tuple[str, str], dict[str, Cell]] = {}
    for test in tests:
        p = test["p_value"]
        text = f"<{number(SMALLEST_P, 4)}" if p < SMALLEST_P else number(p, 4)
        pair = pairs.setdefault((test["first"], test["second"]), {})
        pair[test["peak"]] = Cell(f"{text}*") if test["significant"] else Cell(text, "muted")
    if not pairs:
        return None
    peaks = [peak for peak in PEAKS if any(peak in cells for cells in pairs.values())]
    against = _("against “%(plan)s”")
    return Table(
        _("Do the plans differ? Adjusted p-values (Benjamini-Yekutieli); * marks significance"),
        [_("Plan"), *(str(PEAKS[peak]) for peak in peaks)],
        [
            row(
                Cell(policy_name(second), note=against % {"plan": policy_name(first)}),
                [cells.get(peak, NO_FIGURE) for peak in peaks],
            )
            for (first, second), cells in pairs.items()
        ],
        style="plans",
    )


def status_name(status: str) -> str:
    return _("proven optimal") if status == "optimal" else _("valid, not proven optimal")


def _status(policy: str, plan: PolicyResult) -> str:
    if plan.get("timed_out"):
        return _("stopped by the time limit")
    if policy == Policy.QUOTAS and plan["gap"] is None:
        return _("valid")
    if Policy(policy).has_quotas and plan["status"] == "feasible":
        # The search leaves the optimum of the expected load on purpose.
        return _("tuned by simulation")
    return _("as given") if policy == Policy.CURRENT else status_name(plan["status"])


def solver_table(plans: Plans) -> Table:
    return Table(
        _("Optimisation"),
        [_("Plan"), _("Status"), _("Objective"), _("Gap, per cent"), _("Seconds")],
        [
            row(
                paper_cell(policy),
                [
                    _status(policy, plan),
                    number(plan["objective"], 3),
                    number(None if plan["gap"] is None else 100 * plan["gap"], 2),
                    number(plan["solve_seconds"], 1),
                ],
            )
            for policy, plan in plans.items()
        ],
    )


def assumptions(setting: Setting, history: Mapping[str, Any], colours: Colours) -> Exhibit:
    tables = [_specialty_table(setting, colours), _staffing_table(setting["units"])]
    if history["skipped"]:
        tables.append(_skipped_table(history["skipped"]))
    return Exhibit(_("Assumptions"), tables, sentences=list(_assumed(setting, history)))


def _assumed(setting: Setting, history: Mapping[str, Any]) -> Iterator[str]:
    options, weights = setting["options"], setting["weights"]
    yield _("The history has %(cases)s cases, from %(first)s to %(last)s.") % {
        "cases": number(history["used"]),
        "first": date_format(date.fromisoformat(history["first"])),
        "last": date_format(date.fromisoformat(history["last"])),
    }
    if setting["cycle_days"] > 7:
        monday = date_format(date.fromisoformat(setting["week_one"]))
        yield _("One week 1 of the cycle starts on %(date)s.") % {"date": monday}
    if options["demand"] == "observed":
        yield _("Demand varies from cycle to cycle as it did in the history.")
    else:
        yield _("Demand is steady: every cycle has the history's mean number of patients.")
    yield _(
        "Each plan was simulated for %(weeks)s weeks with the same patients (seed %(seed)d)."
    ) % {
        "weeks": number(options["weeks"]),
        "seed": options["seed"],
    }
    yield _(
        "A weekly peak adds up, over the three shifts, the week's highest need for nurses times "
        "%(nurses)s and for physicians times %(physicians)s. It covers elective patients only."
    ) % {name: short_number(weights[name]) for name in ("nurses", "physicians")}
    if "notice" not in options:
        yield _(
            "The wait counts the patients who find no place and are carried into the next cycle."
        )
    yield from bed_assumptions(setting)
    yield _(
        "The default ratios are the German minimum of 2019. The default physician hours are our "
        "own assumptions: replace them with your hospital's."
    )


def bed_assumptions(setting: Setting) -> Iterator[str]:
    for unit in setting["units"]:
        if unit["is_icu"] and unit["beds"] and "reserve" in unit:
            yield _("Beds in %(icu)s: %(beds)d, of which kept for emergencies: %(reserve)d.") % {
                "icu": unit["name"],
                "beds": unit["beds"],
                "reserve": unit["reserve"],
            }


def standing_limits(setting: Setting) -> Iterator[str]:
    """Those that hold without being asked for."""
    options = setting["options"]
    if "max_delay_days" not in options:
        return
    sentence = _("Each specialty's ICU patients are delayed by at most %(field)s days on average")
    yield sentence % {"field": short_number(options["max_delay_days"])}
    for name, days in setting.get("max_delay_days", {}).items():
        if days != options["max_delay_days"]:
            yield _(
                "The ICU patients of %(specialty)s are delayed by at most %(most)s days on average"
            ) % {"specialty": name, "most": short_number(days)}
    yield _(
        "With standby places, at most %(field)s per cent of ICU patients come at short notice"
    ) % {"field": short_number(100 * options["max_short_notice"])}
    yield _(
        "Under quotas, a day's theatre list stays within %(field)s per cent of its usual size"
    ) % {"field": short_number(100 * options["max_list_change"])}
    yield _(
        "Without standby places, a specialty's mean wait for the next cycle is at most "
        "%(most)s days"
    ) % {"most": short_number(options["max_wait_days"])}


def interval_table(plans: Plans, *, beds: bool) -> Table | None:
    """How sure the figures of the day-by-day simulation are."""

    def cell(daily: Daily, name: str) -> Cell:
        values: dict[str, Any] = dict(daily)
        if daily["endless"] or name not in daily["intervals"]:
            return Cell(NO_FIGURE)
        scale = 1 if name in ("pooled_delay_days", "peak_beds") else 100
        low, high = (number(scale * end, 2) for end in daily["intervals"][name])
        return Cell(number(scale * values[name], 2), note=f"{low}–{high}")

    columns = (
        {
            "cancelled": _("Cancelled, per cent"),
            "unplanned_full": _("Emergencies that find it full, per cent"),
        }
        if beds
        else {}
    )
    columns |= {
        "pooled_delay_days": _("Delay, days"),
        "short_notice": _("At short notice, per cent"),
        "on_wished_day": _("On the wished day, per cent"),
        "peak_beds": _("Patients on the fullest day"),
    }
    rows = [
        row(paper_cell(policy), [cell(plan["daily"], name) for name in columns])
        for policy, plan in plans.items()
        if "daily" in plan
    ]
    caption = _("Day by day: means with their 95% intervals")
    return Table(caption, [_("Plan"), *columns.values()], rows, style="stacked") if rows else None


def _skipped_table(skipped: Sequence[Mapping[str, Any]]) -> Table:
    rows = [row(Path(each["file"]).name, [str(each["row"]), each["reason"]]) for each in skipped]
    return Table(_("Skipped rows"), [_("File"), _("Row"), _("Reason")], rows, style="words")


def _specialty_table(setting: Setting, colours: Colours) -> Table:
    weeks = setting["cycle_days"] // 7
    columns = [_("Patients a week"), _("ICU patients a week"), _("Maximum per block"), _("ICU")]
    return Table(
        _("Specialties"),
        [_("Specialty"), *columns, _("Ward")],
        [
            row(
                specialty_cell(name, colours),
                [
                    number(each["patients_per_cycle"] / weeks, 1),
                    number(each["icu_patients_per_cycle"] / weeks, 1),
                    number(each["max_per_block"]),
                    each["icu"],
                    each["ward"],
                ],
            )
            for name, each in setting["specialties"].items()
        ],
    )


def _staffing_table(units: Sequence[UnitJSON]) -> Table:
    def by_shift(week: Sequence[Sequence[float]]) -> str:
        """A figure that differs by weekday is given as its range."""
        ends = (sorted({min(shift), max(shift)}) for shift in zip(*week, strict=True))
        return " / ".join("–".join(map(short_number, shift)) for shift in ends)

    return Table(
        _("Staffing (early / late / night shift)"),
        [
            _("Unit"),
            _("Beds"),
            _("Patients per nurse"),
            _("Physician hours per admission"),
            _("Routine hours per patient"),
            _("Physician hours per discharge"),
            _("Shift length, hours"),
        ],
        [
            row(
                unit["name"],
                [
                    number(unit["beds"]),
                    by_shift([unit["staffing"]["patients_per_nurse"]]),
                    short_number(unit["staffing"]["admission_hours"]),
                    by_shift(unit["staffing"]["routine_hours"]),
                    short_number(unit["staffing"]["discharge_hours"]),
                    by_shift(unit["staffing"]["shift_hours"]),
                ],
            )
            for unit in units
        ],
    )
