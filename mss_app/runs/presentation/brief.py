"""Two pages for the medical director: problem, proposal, gain, cost, evidence and assumptions."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from mss_app.runs.presentation import details, figures
from mss_app.runs.presentation.appraisal import Appraisal
from mss_app.runs.presentation.parts import Cell, Colours, Table, row, weekday
from mss_app.runs.presentation.plan_tables import cycle_table, release_rule
from mss_app.runs.presentation.words import days, number, said, short_number

MOST_WARNINGS = 4
ROOMY_ROWS = 9
"""With more specialties than this, the table's type shrinks to keep to the page."""


@dataclass(frozen=True)
class Brief:
    appraisal: Appraisal
    colours: Colours

    def problem(self) -> Iterator[str]:
        today, setting = self.appraisal.today["daily"], self.appraisal.setting
        patients = sum(each["icu_patients_per_cycle"] for each in setting["specialties"].values())
        yield _(
            "Each week, about %(patients)s planned operations need an ICU bed. Without a rule, "
            "each specialty picks their days alone, so they bunch by chance."
        ) % {"patients": number(patients * 7 / setting["cycle_days"])}
        yield _(
            "In our simulation, the ICU then holds %(mean)s patients on an average day, and "
            "%(peak)s on the week's fullest."
        ) % {"mean": number(today["mean_beds"], 1), "peak": number(today["peak_beds"], 1)}
        if self.appraisal.counts_beds:
            yield _(
                "Each year, %(cancelled)s operations are then cancelled, and %(full)s emergencies "
                "find the ICU full."
            ) % {
                "cancelled": number(today["cancelled_per_year"]),
                "full": number(today["unplanned_full_per_year"]),
            }
        else:
            yield _("The number of beds is not entered, so cancellations cannot be counted.")

    def proposal(self) -> Iterator[str]:
        appraisal = self.appraisal
        places = sum(map(sum, appraisal.icu_places.values())) * 7 / appraisal.setting["cycle_days"]
        yield _(
            "Each specialty gets a number of ICU places on each day, %(places)s a week in all, "
            "and chooses its patients for them itself."
        ) % {"places": short_number(round(places, 1))}
        yield from release_rule(appraisal.plan, appraisal.setting)
        if appraisal.moved_blocks:
            yield _("Blocks that move to another day: %(count)s.") % {
                "count": short_number(appraisal.moved_blocks)
            }

    def places(self) -> Table:
        return cycle_table(self.appraisal.icu_places, self.colours)

    @property
    def scale(self) -> str:
        return f"{min(ROOMY_ROWS / len(self.appraisal.icu_places), 1):.2f}"

    def longest_delay(self) -> str:
        delays = self.appraisal.plan["daily"]["delay_days"]
        if figures.endless(self.appraisal.plan):
            return ""
        name = max(delays, key=lambda name: delays[name] or 0)
        sentence = _("The longest mean delay is that of %(specialty)s: %(days)s.")
        return sentence % {"specialty": name, "days": days(delays[name])}

    def method(self) -> Iterator[str]:
        appraisal = self.appraisal
        plan = appraisal.plan["daily"]
        yield _(
            "Both ways of working were simulated day by day for %(weeks)s weeks, on the same "
            "patients, with the volumes and stays of this hospital."
        ) % {"weeks": number(plan["weeks"])}
        if appraisal.counts_beds and not plan["endless"]:
            low, high = map(number, plan["intervals"]["cancelled_per_year"])
            yield _(
                "Chance in the simulation leaves the plan's cancellations between %(low)s and "
                "%(high)s a year (95%% interval). Errors in the assumptions come on top."
            ) % {"low": low, "high": high}

    def weekdays(self) -> Table | None:
        """All ICUs together."""
        appraisal = self.appraisal
        if figures.endless(appraisal.plan):
            return None
        rows = []
        for label, plan in ((_("Today"), appraisal.today), (_("With the plan"), appraisal.plan)):
            means = [icu["mean"] for icu in plan["daily"]["icus"].values()]
            weeks = appraisal.setting["cycle_days"] // 7
            by_weekday = (sum(sum(mean[day::7]) for mean in means) / weeks for day in range(7))
            rows.append(row(label, [Cell(number(value, 1)) for value in by_weekday]))
        columns = [_("Simulated"), *map(weekday, range(7))]
        return Table(_("Patients in the ICU by weekday"), columns, rows)

    def assumptions(self) -> list[str]:
        return [*details.bed_assumptions(self.appraisal.setting), *self.appraisal.assumptions()]

    def warnings(self) -> list[str]:
        """Those about the data come first, and the run's page has them all."""
        shown = {*self.appraisal.disagreements(), *self.appraisal.contrast.faults()}
        warnings = [text for text in map(said, self.appraisal.warnings) if text not in shown]
        if (rest := len(warnings) - MOST_WARNINGS) > 0:
            more = _("Further warnings, on the plan's page: %(count)d.") % {"count": rest}
            return [*warnings[:MOST_WARNINGS], more]
        return warnings
