"""The case for or against one plan: what the first screen and the papers for a meeting say."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from mss_app.runs.presentation import figures, reality
from mss_app.runs.presentation.contrast import Contrast
from mss_app.runs.presentation.parts import Table
from mss_app.runs.presentation.words import number, said
from quotas.result import Note, Outcome, Reality, Rival, Setting


@dataclass(frozen=True)
class Appraisal:
    title: str
    setting: Setting
    today: Outcome
    plan: Outcome
    icu_places: dict[str, list[int]]
    blocks: dict[str, list[float]]
    moved_blocks: float
    reality: Reality | None
    """A run of version 1.0.0 has none, nor any of the following."""
    daily_cap: Rival | None = None
    worth_in_beds: float | None = None
    warnings: Sequence[Note] = ()
    cap_is_beside_today: bool = False
    """The cap is chosen for the recommended plan, which may be to change nothing."""

    @cached_property
    def contrast(self) -> Contrast:
        return Contrast(self.setting, self.today, self.plan)

    @property
    def counts_beds(self) -> bool:
        return figures.counts_beds(self.setting, self.plan)

    def worth(self) -> str:
        if not self.worth_in_beds or self.worth_in_beds < 0.05:
            return ""
        sentence = _("Against cancellations, this plan does as much as %(beds)s more ICU beds.")
        return sentence % {"beds": number(self.worth_in_beds, 1)}

    def caveat(self) -> list[str]:
        return reality.caveat(self.reality, beds=self.counts_beds) if self.reality else []

    def rival(self) -> str:
        if not self.daily_cap:
            judged = self.today if self.cap_is_beside_today else self.plan
            if not self.reality or figures.endless(judged):
                return ""
            if self.cap_is_beside_today:
                return _(
                    "One daily cap on all ICU patients would always delay them more than today."
                )
            return _(
                "One daily cap on all ICU patients would always delay them more than this plan."
            )
        sentence = said(self.daily_cap["sentence"])
        if self.cap_is_beside_today:
            return _("Compared with today: %(sentence)s") % {"sentence": sentence}
        return sentence

    def rival_wins(self) -> bool:
        if not (cap := self.daily_cap) or self.counts_beds:
            return bool(cap and cap["cancels_fewer"])
        judged = self.today if self.cap_is_beside_today else self.plan
        return round(cap["peak_beds"], 1) < round(judged["daily"]["peak_beds"], 1)

    def checks(self) -> list[Table]:
        """Against what really happened, and against the simplest rule."""
        beds, tables = self.counts_beds, []
        if self.reality:
            tables.append(reality.reality_table(self.reality, beds=beds))
        if self.daily_cap:
            label, plan = _("This plan"), self.plan
            if self.cap_is_beside_today:
                label, plan = _("Today"), self.today
            tables.append(reality.rival_table(self.daily_cap, label, plan["daily"], beds=beds))
        return tables

    def disagreements(self) -> list[str]:
        return list(map(said, self.reality["disagreements"])) if self.reality else []

    def assumptions(self) -> list[str]:
        return list(map(said, self.reality["assumptions"])) if self.reality else []
