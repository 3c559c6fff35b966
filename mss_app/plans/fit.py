"""Whether a published plan still fits the schedule, the units and the recent cases.

Nothing here simulates, so the home page can ask at every visit.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from mss_app.hospital import clock
from mss_app.hospital.models import Setup
from mss_app.hospital.schedule import stored_slots
from mss_app.plans.circumstances import Circumstances, circumstances
from mss_app.plans.content import Directory, PlanBlock, PlanContent
from mss_app.plans.models import LostPlaces, PublishedPlan
from mss_app.plans.premises import Volume
from mss_app.plans.recent_cases import TOO_FEW, Recent, recent_cases
from simulation.messages import Message
from simulation.schedule import MAX_CYCLE_WEEKS, Part, day_name

# A count is off when chance would hardly give it, and it is far enough off to matter.
STANDARD_ERRORS, MUCH_MORE, MUCH_LESS, LEAST_DIFFERENCE = 3, 1.15, 0.6, 4


@dataclass(frozen=True)
class Fit:
    plan: PublishedPlan
    directory: Directory

    @cached_property
    def findings(self) -> list[Message]:
        """Empty if it fits."""
        return [*self._schedule_findings, *self._unit_findings(), *self._volume_findings()]

    @cached_property
    def content(self) -> PlanContent:
        return PlanContent.of_version(self.plan).still_in_use(self.directory)

    @property
    def has_recent_cases(self) -> bool:
        """Without them, nobody can say whether the volumes still hold."""
        return bool(self._recent.weeks)

    @property
    def left_behind(self) -> bool:
        """Whether the schedule has changed under it."""
        return bool(self._schedule_findings)

    def as_it_stands(self) -> tuple[PlanContent, date]:
        """Its quotas on today's blocks, if the schedule has left its own behind; and a week 1."""
        if not self.left_behind or self._both[1].weeks > MAX_CYCLE_WEEKS:
            return self.content, self.plan.week_one
        planned, stored = self._both
        known = {(b.slot, b.specialty): b for b in planned.blocks}
        places = {(b.specialty, b.part): b.places for b in planned.blocks}
        blocks = (
            known.get(
                (b.slot, b.specialty), replace(b, places=places.get((b.specialty, b.part), 0))
            )
            for b in stored.blocks
        )
        return replace(planned, blocks=tuple(blocks)), self._week_one

    @cached_property
    def volumes(self) -> dict[int, Volume]:
        """By specialty id, the recent ones, where its ICU patients are not as planned."""
        weeks = self._recent.weeks
        return {
            pk: self._recent.volume(pk)
            for pk in self.directory.active
            if weeks and self._is_off(pk, self._recent.icu_patients[pk], weeks)
        }

    @cached_property
    def _then(self) -> Circumstances | None:
        then: Circumstances | None = self.plan.circumstances
        return then

    @cached_property
    def _now(self) -> Circumstances:
        return circumstances()

    @cached_property
    def _setup(self) -> Setup:
        return Setup.load()

    @property
    def _week_one(self) -> date:
        return self._setup.week_one or self.plan.week_one

    @cached_property
    def _both(self) -> tuple[PlanContent, PlanContent]:
        """The plan and the stored schedule over the same weeks of the calendar."""
        blocks = tuple(PlanBlock(*slot) for slot in stored_slots())
        stored = PlanContent(self.content.policy, self._setup.cycle_weeks, {}, blocks)
        planned = self.content.shifted((self._week_one - self.plan.week_one).days // 7)
        weeks = math.lcm(planned.weeks, stored.weeks)
        return planned.repeated(weeks), stored.repeated(weeks)

    @cached_property
    def _schedule_findings(self) -> list[Message]:
        if not self._schedule_has_moved_on():
            return []
        planned, stored = self._both
        before, after = _sizes(planned), _sizes(stored)
        changes: dict[tuple[int, str], list[Message]] = defaultdict(list)
        for pk, day in sorted({*before, *after}):
            had, has, name = before[pk, day], after[pk, day], day_name(day, planned.weeks)
            if not has and (had or planned.row(pk)[day]):
                changes[pk, "none"].append(name)
            elif planned.blocks and has != had:
                changes[pk, "more" if has > had else "fewer"].append(name)
        return [
            _block_finding(change, self.directory.specialties[pk].name, days)
            for (pk, change), days in changes.items()
        ]

    def _schedule_has_moved_on(self) -> bool:
        """Not where the plan was published with other blocks, or a later plan has brought them."""
        plan = self.plan
        later = PublishedPlan.objects.filter(version__gt=plan.version).order_by("first_day").first()
        lost = LostPlaces.objects.filter(plan=plan).exclude(last__lt=clock.today(self._setup))
        if lost.filter(first__lt=later.first_day if later else date.max).exists():
            return True
        if later:
            return False
        if self._then:
            return self._then["schedule"] != self._now["schedule"]
        return not self.content.policy.moves_blocks

    def _unit_findings(self) -> Iterator[Message]:
        if self._then is None:
            yield from self._unit_findings_by_figures()
            return
        icus, sends_to = self.directory.icus, self._now["sends_to"]
        for pk, icu in sends_to.items():
            if self._then["sends_to"].get(pk, icu) != icu:
                yield Message(
                    "%(specialty)s now sends its patients to %(icu)s.",
                    specialty=self.directory.specialties[int(pk)].name,
                    icu=icus[icu].name,
                )
        for pk, (beds, reserve) in self._now["icus"].items():
            was, name = self._then["icus"].get(pk), icus[int(pk)].name
            if was is None:
                yield Message("%(icu)s is new, and the plan does not know it.", icu=name)
            elif beds and was[0] != beds:
                yield _beds_finding(name, beds, was[0])
            elif beds and was[1] != reserve:
                yield Message(
                    "The reserve of %(icu)s is now %(now)d, and the plan was made for %(then)d.",
                    icu=name,
                    now=reserve or 0,
                    then=was[1] or 0,
                )

    def _unit_findings_by_figures(self) -> Iterator[Message]:
        """A plan of version 1.0.0 knows its ICUs only by the names in its figures."""
        if not self.plan.figures:
            return
        known = self.plan.figures["plan"].get("bed_risk", {})
        for pk in set(self._now["sends_to"].values()):
            icu = self.directory.icus[pk]
            risk = next((known[n] for n in (icu.name, *icu.former_names) if n in known), None)
            if risk is None:
                yield Message("%(icu)s is new, and the plan does not know it.", icu=icu.name)
            elif icu.beds and risk["beds"] != icu.beds:
                yield _beds_finding(icu.name, icu.beds, risk["beds"])

    @cached_property
    def _recent(self) -> Recent:
        """Only cases that the plan did not know yet."""
        if not self._now["last_case"]:
            return TOO_FEW
        known = self._then["last_case"] if self._then else self.plan.first_day.isoformat()
        last = min(date.fromisoformat(self._now["last_case"]), clock.today() - timedelta(days=1))
        return recent_cases(date.fromisoformat(known) if known else None, last)

    def _assumed(self, pk: int) -> float | None:
        weekly: float | None = self.plan.assumptions.get(str(pk), {}).get("icu_patients_per_week")
        return weekly

    def _places(self, pk: int) -> float:
        return sum(self.content.row(pk)) / self.content.weeks

    def _is_off(self, pk: int, patients: int, weeks: int) -> bool:
        specialty = self.directory.specialties[pk]
        has_blocks = any(block.specialty == pk for block in self._both[1].blocks)
        if specialty.icu_patients_per_week is not None or not has_blocks:
            return False
        if not self.content.standby and patients >= self._places(pk) * weeks + LEAST_DIFFERENCE:
            return True
        if (assumed := self._assumed(pk)) is None:
            return False
        expected = assumed * weeks
        by_chance = max(STANDARD_ERRORS * math.sqrt(expected), LEAST_DIFFERENCE)
        matters = not MUCH_LESS * expected <= patients <= MUCH_MORE * expected
        return matters and abs(patients - expected) >= by_chance

    def _volume_findings(self) -> Iterator[Message]:
        for pk in self.directory.active:
            specialty, assumed = self.directory.specialties[pk], self._assumed(pk)
            by_hand = specialty.icu_patients_per_week
            if pk in self.volumes:
                yield Message(
                    "%(specialty)s had %(now)g ICU patients a week in the last %(weeks)d weeks. "
                    "The plan gives it %(places)g places a week.",
                    specialty=specialty.name,
                    now=round(self.volumes[pk].icu, 1),
                    weeks=self._recent.weeks,
                    places=round(self._places(pk), 1),
                )
            elif by_hand is not None and assumed is not None and abs(by_hand - assumed) >= 0.5:
                yield Message(
                    "%(specialty)s is now set to %(now)g ICU patients a week, and the plan was "
                    "made for %(then)g.",
                    specialty=specialty.name,
                    now=round(by_hand, 1),
                    then=round(assumed, 1),
                )
            elif assumed and assumed > self._places(pk) + 1e-6 and not self.content.standby:
                yield Message(
                    "%(specialty)s has %(places)g places a week for %(patients)g ICU patients.",
                    specialty=specialty.name,
                    places=round(self._places(pk), 2),
                    patients=round(assumed, 2),
                )


def _sizes(content: PlanContent) -> defaultdict[tuple[int, int], float]:
    """Blocks by specialty id and day. A day with a quota is listed even without any."""
    sizes = defaultdict[tuple[int, int], float](float)
    for block in content.blocks:
        sizes[block.specialty, block.day] += 1 if block.part == Part.FULL else 0.5
    for pk, row in content.quotas.items():
        sizes.update({(pk, day): sizes[pk, day] for day, places in enumerate(row) if places})
    return sizes


def _block_finding(change: str, specialty: str, days: list[Message]) -> Message:
    listed = days[0]
    for day in days[1:]:
        listed = Message("%(first)s, %(second)s", first=listed, second=day)
    values: dict[str, str | Message] = {"specialty": specialty, "days": listed}
    if change == "none":
        return Message("%(specialty)s no longer has a block on %(days)s.", **values)
    if change == "fewer":
        return Message("%(specialty)s now has fewer blocks on %(days)s.", **values)
    return Message("%(specialty)s now has more blocks on %(days)s.", **values)


def _beds_finding(icu: str, beds: int, before: int | None) -> Message:
    if before is None:
        return Message("The plan was made before the beds of %(icu)s were known.", icu=icu)
    return Message(
        "The number of beds in %(icu)s is now %(now)d, and the plan was made for %(then)d.",
        icu=icu,
        now=beds,
        then=before,
    )
