"""One plan's figures, as its pages show them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from django.utils.translation import gettext as _

from mss_app.plans.concerns import concerns, score_in_force
from mss_app.plans.content import Directory, PlanContent, places_of
from mss_app.plans.figures import Figures, outcomes_of
from mss_app.plans.presentation.scoreboard import NamedOutcome, delays_table, scoreboard, verdict
from mss_app.plans.presentation.sheet import colours
from mss_app.plans.scoring import Scorer
from mss_app.refusals import translate
from mss_app.runs.presentation.figures import breaks
from mss_app.runs.presentation.parts import (
    Cell,
    Table,
    days_by_week,
    in_week,
    row,
    specialty_cell,
    weekday,
)
from mss_app.runs.presentation.words import NO_FIGURE, listed, number, whole_percent
from quotas.result import Outcome, TheatreList
from simulation.schedule import day_name


@dataclass(frozen=True)
class Rating:
    """The context of plans/parts/figures.html."""

    name: str
    content: PlanContent
    directory: Directory
    plan: Outcome
    baseline: Outcome
    optimum: Outcome | None = None
    in_force: tuple[int, Outcome] | None = None
    """Its version, and how it does."""

    @classmethod
    def kept(cls, content: PlanContent, figures: Figures, directory: Directory) -> Self:
        return cls(_("This plan"), content, directory, *outcomes_of(figures, directory))

    @classmethod
    def of_draft(cls, content: PlanContent, scorer: Scorer, optimum: PlanContent | None) -> Self:
        """Beside the optimum and today's state."""
        return cls(
            _("This draft"),
            content,
            scorer.directory,
            scorer.score(content),
            scorer.baseline(),
            scorer.score(optimum) if optimum and scorer.fits(optimum.weeks) else None,
            score_in_force(scorer),
        )

    def named(self, name: str) -> Self:
        return replace(self, name=name)

    @property
    def verdict(self) -> str:
        return verdict(self.plan, self.baseline)

    def scoreboard(self, rivals: Sequence[NamedOutcome] = ()) -> Table:
        others = [(_("Optimum"), self.optimum)] if self.optimum else []
        if self.in_force:
            version, outcome = self.in_force
            others.append((_("Today: version %(version)d") % {"version": version}, outcome))
        return scoreboard([*rivals, (self.name, self.plan)], others, self._without)

    def delays(self, rivals: Sequence[NamedOutcome] = ()) -> Table:
        return delays_table([*rivals, (self.name, self.plan), self._without], self.directory)

    @cached_property
    def concerns(self) -> list[str]:
        """Why it should not be published without a second thought."""
        return [translate(c.message) for c in concerns(self.plan, self.baseline, self.in_force)]

    def cautions(self) -> Iterator[str]:
        """Where the figures leave out something that the plan says."""
        content = self.content
        held = places_of(content.blocks, list(content.quotas), content.days)
        for pk, specialty in self.directory.specialties.items():
            quotas = content.row(pk)
            if any(quotas) and specialty.name not in self.plan["wait_days"]:
                yield _(
                    "%(specialty)s has no block in the hospital's schedule, so its patients are "
                    "not in these figures."
                ) % {"specialty": specialty.name}
            elif content.blocks and pk in held:
                above = [day for day, quota in enumerate(quotas) if quota > held[pk][day]]
                if above:
                    yield _(
                        "%(specialty)s has a higher quota than its blocks have places on "
                        "%(days)s. The figures count only the places in its blocks."
                    ) % {
                        "specialty": specialty.name,
                        "days": listed(translate(day_name(day, content.weeks)) for day in above),
                    }

    def theatre_lists(self) -> list[Table]:
        """Each day's expected patients, and how far that is from the usual list."""
        lists, tints = self.plan.get("theatre_lists"), colours(self.directory)
        if not lists:
            return []

        def cell(name: str, own: TheatreList, day: int) -> Cell:
            if (change := own["change"][day]) is None:
                return Cell(NO_FIGURE)
            style = "warn" if self.list_is_too_far_off(name, day) else ""
            return Cell(number(own["patients"][day], 1), style, whole_percent(change, signed=True))

        cycle = len(next(iter(lists.values()))["change"])
        used = (day for own in lists.values() for day in range(cycle) if own["usual"][day])
        return [
            Table(
                in_week(_("Patients on the list, and the change from its usual size"), days, cycle),
                [_("Specialty"), *map(weekday, days)],
                [
                    row(specialty_cell(name, tints), [cell(name, own, day) for day in days])
                    for name, own in lists.items()
                ],
                style="by-day lists",
            )
            for days in days_by_week(used, cycle)
        ]

    def list_change(self, specialty: str, day: int) -> float | None:
        own = self.plan.get("theatre_lists", {}).get(specialty)
        return own["change"][day] if own else None

    def list_is_too_far_off(self, specialty: str, day: int) -> bool:
        if not breaks(self.plan, "max_list_change", specialty):
            return False
        limits = (e for e in self.plan["broken_limits"] if e["limit"] == "max_list_change")
        return abs(self.list_change(specialty, day) or 0) > (next(limits)["allowed"] or 0)

    @property
    def _without(self) -> NamedOutcome:
        return _("Without quotas"), self.baseline
