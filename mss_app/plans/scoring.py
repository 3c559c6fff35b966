"""Quick scores of plans against the stored hospital."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.figures import (
    Figures,
    alone,
    outcomes_of,
    plan_key,
    rule_of,
    still_true,
    true_of,
)
from mss_app.plans.from_runs import options_of
from mss_app.plans.haste import take_time
from mss_app.plans.premises import Premises
from mss_app.plans.proposals import Proposal, assumptions_of, content_of_table, on_stored_schedule
from mss_app.plans.stored_hospital import stored_hospital
from mss_app.refusals import Refusal
from mss_app.runs.changes import digest, fingerprints
from mss_app.runs.models import Run
from mss_app.runs.renamed import todays_limits
from quotas import Limits, Options, Policy, check_quota_table, score
from quotas.result import Outcome, Score
from simulation.hospital import Hospital, Places
from simulation.messages import InputError, Message
from simulation.schedule import Schedule

# A preview shows up to four plans, and only one of them has changed.
_scores: dict[object, Score] = {}
MOST_KEPT = 64


class CannotScore(Refusal):
    code = "nothing_to_plan"


@dataclass(frozen=True)
class Scorer:
    """Gives every plan the same simulated patients, so that a difference is the plans' own."""

    hospital: Hospital
    directory: Directory
    options: Options
    limits: Limits
    premises: Premises
    kept: Figures | None
    """A plan's figures on this very data, often from a run's long simulation. Other plans get
    those plus their simulated difference from that plan, so that no figure jumps."""

    @classmethod
    def load(
        cls,
        weeks: int,
        directory: Directory,
        run: Run | None = None,
        premises: Premises | None = None,
        figures: Figures | None = None,
    ) -> Self:
        """For plans whose cycle has that many weeks, with the options and limits of the run."""
        premises = premises or Premises()
        try:
            hospital = stored_hospital(weeks, premises.volumes)
        except InputError as error:
            raise CannotScore(error.message) from error
        options, limits = premises.applied_to(options_of(run)), Limits()
        if run and run.schedule["weeks"] == hospital.schedule.weeks:
            limits = todays_limits(run)
        scorer = cls(hospital, directory, options, limits, premises, still_true(figures))
        scorer.check_cycle(weeks)
        return scorer

    @classmethod
    def of(cls, proposal: Proposal, directory: Directory) -> Self:
        weeks = proposal.content.weeks
        return cls.load(weeks, directory, proposal.run, proposal.premises, proposal.figures)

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

    def schedule(self, content: PlanContent) -> Schedule:
        if content.blocks or content.follows_blocks:
            return content.repeated(self.hospital.schedule.weeks).schedule(self.directory)
        return self.hospital.schedule

    def places(self, content: PlanContent) -> Places:
        """A quota counts only as far as the day's blocks have places."""
        content = content.repeated(self.hospital.schedule.weeks)
        places = self.hospital.places(self.schedule(content))
        if content.follows_blocks:
            return places
        ids = self.directory.specialty_ids
        quotas = np.array([content.row(ids[name]) for name in self.hospital.names])
        return replace(places, icu=np.minimum(quotas, places.total))

    def levels(self, content: PlanContent) -> dict[str, float] | None:
        """An ICU that a standby plan gives no level opens no extra places."""
        if content.standby is None:
            return None
        levels, ids = content.standby.levels, self.directory.icu_ids
        return {icu.name: levels.get(ids[icu.name], 0.0) for icu in self.hospital.icus}

    def options_for(self, content: PlanContent) -> Options:
        if not (standby := content.standby):
            return self.options
        chance = standby.short_notice_chance
        return replace(self.options, notice=standby.notice, short_notice_chance=chance)

    def score(self, content: PlanContent) -> Outcome:
        if self.kept and self.kept["of"] == plan_key(content, self.premises):
            return self._kept_outcomes[0]
        return self.simulated(content)

    def simulated(self, content: PlanContent) -> Score:
        options, places = self.options_for(content), self.places(content)
        choices = {
            "levels": self.levels(content),
            "policy": content.policy,
            **self._anchor(options),
        }
        choices["schedule"] = self.schedule(content)
        return self._score(plan_key(content, self.premises), places, options, choices)

    def baseline(self) -> Outcome:
        """The stored schedule, with no limit on ICU patients."""
        if self.kept:
            return self._kept_outcomes[1]
        return self._score("", self.hospital.places(), self.options, {"policy": Policy.CURRENT})

    def figures(self, content: PlanContent) -> Figures:
        places, names = self.places(content), self.hospital.names
        tables = {
            "places": dict(zip(names, places.total.tolist(), strict=True)),
            "icu_places": dict(zip(names, places.icu.tolist(), strict=True)),
        }
        return {
            "plan": alone(cast(Outcome, {**self.score(content), **tables})),
            "baseline": alone(self.baseline()),
            "specialty_ids": self.directory.specialty_ids,
            "inputs": fingerprints(),
            "of": plan_key(content, self.premises),
            "rule": rule_of(self.options_for(content)),
        }

    @cached_property
    def _kept_outcomes(self) -> tuple[Outcome, Outcome]:
        assert self.kept
        return outcomes_of(self.kept, self.directory)

    def _anchor(self, options: Options) -> dict[str, Any]:
        if not self.kept or self.kept["rule"] != rule_of(options):
            return {}
        plan, today = self._kept_outcomes
        same_icus = plan["bed_risk"].keys() == {icu.name for icu in self.hospital.icus}
        return {"anchor": plan, "today": today} if same_icus else {}

    def _score(self, plan: str, places: Places, options: Options, choices: dict[str, Any]) -> Score:
        kept = self.kept and digest(self.kept["of"], self.kept["plan"]["peak"])
        key = self.hospital, options, repr(self.limits), plan, kept
        if (found := _scores.pop(key, None)) is None:
            take_time()
            choices = {**choices, "limits": self.limits, "settled": "anchor" not in choices}
            found = score(self.hospital, places, options, **choices)
        _scores[key] = found
        for oldest in list(_scores)[:-MOST_KEPT]:
            _scores.pop(oldest, None)
        return found


def rated(proposal: Proposal) -> Proposal:
    """With the gain and cost that it has today, or with none if they cannot be worked out."""
    if true_of(proposal.figures, proposal.content, proposal.premises):
        return proposal
    directory = Directory.load()
    try:
        scorer = Scorer.of(proposal, directory)
    except CannotScore:
        return replace(proposal, figures=None)
    assumptions = assumptions_of(scorer.hospital, directory.specialty_ids)
    return replace(proposal, figures=scorer.figures(proposal.content), assumptions=assumptions)


def score_table(
    table: Mapping[str, Sequence[int]],
    options: Options | None = None,
    standby: Mapping[str, Any] | None = None,
) -> Score:
    """A quota table, by name or code of the specialty, on the stored history and schedule."""
    directory = Directory.load()
    content = on_stored_schedule(content_of_table(table, standby), directory)
    scorer = Scorer.load(content.weeks, directory)
    scorer = replace(scorer, options=options or scorer.options)
    hospital = scorer.hospital
    rows = {name: content.row(directory.specialty_ids[name]) for name in hospital.names}
    rows |= {name: row for name, row in content.table(directory).items() if any(row)}
    try:
        check_quota_table(rows, hospital.names, hospital.cycle_days, hospital.places().total)
    except InputError as error:
        raise Refusal(error.message, field="quotas") from error
    return scorer.simulated(content)
