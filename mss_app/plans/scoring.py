"""Quick scores of plans against the stored hospital."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.figures import Figures, figures_of
from mss_app.plans.models import PublishedPlan
from mss_app.plans.proposals import (
    Proposal,
    content_of_table,
    on_stored_schedule,
    proposal_of_version,
)
from mss_app.plans.stored_hospital import stored_hospital
from mss_app.refusals import Refusal
from quotas import Options, check_quota_table, score
from quotas.result import Score
from simulation.hospital import Hospital, Places
from simulation.messages import InputError, Message

DEFAULTS = Options()


class CannotScore(Refusal):
    code = "nothing_to_plan"


@dataclass(frozen=True)
class Scorer:
    """Gives every plan the same simulated patients, so that a difference is the plans' own."""

    hospital: Hospital
    directory: Directory
    options: Options

    @classmethod
    def load(cls, weeks: int, directory: Directory, options: Options = DEFAULTS) -> Self:
        """For plans whose cycle has that many weeks."""
        try:
            scorer = cls(stored_hospital(weeks), directory, options)
        except InputError as error:
            raise CannotScore(error.message) from error
        scorer.check_cycle(weeks)
        return scorer

    def check_cycle(self, weeks: int) -> None:
        if not self.fits(weeks):
            raise CannotScore(
                Message(
                    "A plan of %(plan)d weeks does not fit a cycle of %(cycle)d weeks.",
                    plan=weeks,
                    cycle=self.hospital.schedule.weeks,
                )
            )

    def fits(self, weeks: int) -> bool:
        return self.hospital.schedule.weeks % weeks == 0

    def places(self, content: PlanContent) -> Places:
        """A quota counts only as far as the day's blocks have places."""
        content = content.repeated(self.hospital.schedule.weeks)
        own_blocks = content.blocks or content.follows_blocks
        schedule = content.schedule(self.directory) if own_blocks else None
        places = self.hospital.places(schedule)
        if content.follows_blocks:
            return places
        ids = self.directory.specialty_ids
        quotas = np.array([content.row(ids[name]) for name in self.hospital.names])
        return replace(places, icu=np.minimum(quotas, places.total))

    def score(self, content: PlanContent) -> Score:
        return self._of_places(self.places(content))

    def baseline(self) -> Score:
        """The stored schedule, with no limit on ICU patients."""
        return self._of_places(self.hospital.places())

    def figures(self, content: PlanContent) -> Figures:
        return figures_of(self.score(content), self.baseline(), self.directory.specialty_ids)

    def _of_places(self, places: Places) -> Score:
        tables = (tuple(table.ravel().tolist()) for table in (places.total, places.icu))
        return _remembered(self.hospital, self.options, *tables)


@lru_cache(maxsize=64)
def _remembered(
    hospital: Hospital, options: Options, total: tuple[int, ...], icu: tuple[int, ...]
) -> Score:
    """A preview shows up to four plans, and only one of them has changed."""
    tables = (np.array(table).reshape(-1, hospital.cycle_days) for table in (total, icu))
    return score(hospital, Places(*tables), options)


def proposal_of_return(plan: PublishedPlan) -> Proposal:
    """An earlier version with the gain and cost that it has today, which need not be its own."""
    proposal = proposal_of_version(plan)
    try:
        figures = Scorer.load(plan.weeks, Directory.load()).figures(proposal.content)
    except CannotScore:
        figures = None
    return replace(proposal, figures=figures)


def score_table(table: Mapping[str, Sequence[int]], options: Options = DEFAULTS) -> Score:
    """A quota table, by name or code of the specialty, on the stored history and schedule."""
    directory = Directory.load()
    content = on_stored_schedule(content_of_table(table), directory)
    scorer = Scorer.load(content.weeks, directory, options)
    hospital = scorer.hospital
    rows = {name: content.row(directory.specialty_ids[name]) for name in hospital.names}
    rows |= {name: row for name, row in content.table(directory).items() if any(row)}
    try:
        check_quota_table(rows, hospital.names, hospital.cycle_days, hospital.places().total)
    except InputError as error:
        raise Refusal(error.message, field="quotas") from error
    return scorer.score(content)
