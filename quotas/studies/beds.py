"""Cancellations against the number of beds, with and without quotas."""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np

from quotas.comparison import merge, piece_of
from quotas.daily import daily_figures
from quotas.plan import Policy
from quotas.progress import Progress, between, silent
from quotas.result import Daily, PolicyResult, Result, note
from quotas.result import Piece as PolicyPiece
from quotas.studies.results import BedsFigures, BedsResult
from quotas.studies.study import Part, Piece, Study
from quotas.studies.worth import BedCurve, by_icu, with_more_beds
from simulation.hospital import Places
from simulation.messages import InputError, Message

USUAL_STEPS = range(-2, 7)
BEDS_PER_STEP = 40
"""A larger ICU is studied in steps of several beds."""
PLANNING_SHARE = 0.7


class BedsStudy(Study[BedsResult]):
    """Each plan is made for the beds as they are, and then meets ICUs with more or fewer.

    Its table stays, and the level of its standby places moves with the beds. The values are the
    beds of the largest ICU; each other one gains or loses as many.
    """

    varies = "beds"

    @property
    def beds(self) -> int:
        if not (beds := max(icu.beds or 0 for icu in self.hospital.icus)):
            raise InputError(
                Message("This study needs the number of ICU beds. Enter it, and start again.")
            )
        return beds

    def usual_values(self) -> Iterable[float]:
        step = 1 + self.beds // BEDS_PER_STEP
        usual = (self.beds + step * count for count in USUAL_STEPS)
        return (beds for beds in usual if beds - self.beds >= self._fewest_extra())

    def parts(self) -> list[Part]:
        if self.values[0] - self.beds < self._fewest_extra():
            raise InputError(
                Message(
                    "With %(beds)d beds, the reserve leaves none for planned patients. Give "
                    "higher numbers.",
                    beds=self.values[0],
                )
            )
        asked = [policy for policy in self.options.policies if policy != Policy.CURRENT]
        policies = [policy for policy in asked if policy.has_quotas] or asked
        return [{"policy": str(policy)} for policy in (*reversed(policies), Policy.CURRENT)]

    def piece(self, part: Part, progress: Progress = silent) -> Piece:
        policy = Policy(part["policy"])
        piece: Piece = {**piece_of(self.basis, policy, between(progress, 0, PLANNING_SHARE))}
        if plan := piece["result"]:
            step, extras = Message("Simulating other numbers of beds"), self._extras()
            piece["curve"] = []
            for done, extra in enumerate(extras):
                between(progress, PLANNING_SHARE, 1)(done / len(extras), step)
                piece["curve"].append(self._with_beds(policy, plan, extra))
        return piece

    def merge(self, pieces: Sequence[Piece]) -> BedsResult:
        result = merge(cast(list[PolicyPiece], pieces))
        plans = {Policy.CURRENT.value: result["baseline"], **result["policies"]}
        curves = {piece["policy"]: piece["curve"] for piece in pieces if "curve" in piece}
        known = dict(zip(self._extras(), map(by_icu, curves[Policy.CURRENT]), strict=True))
        today = BedCurve(self.hospital, self.options, plans[Policy.CURRENT]["daily"], known)
        worth = {policy: today.worth(plan["daily"]) for policy, plan in plans.items()}
        return {
            "study": "beds",
            **result,
            "points": [
                {
                    "beds": sum(icu.beds or 0 for icu in with_more_beds(self.hospital, extra).icus),
                    "extra": extra,
                    "policies": {policy: _figures(curves[policy][index]) for policy in plans},
                }
                for index, extra in enumerate(self._extras())
            ],
            "worth_in_beds": worth,
            "conclusion": note(_conclusion(result, worth)),
        }

    def _extras(self) -> list[int]:
        return sorted({0, *(int(beds) - self.beds for beds in self.values)})

    def _fewest_extra(self) -> int:
        return max(icu.reserve + 1 - icu.beds for icu in self.hospital.icus if icu.beds)

    def _with_beds(self, policy: Policy, plan: PolicyResult, extra: int) -> Daily:
        if not extra:
            return plan["daily"]
        tables = (plan["places"], plan["icu_places"])
        places = Places(
            *(np.array([each[name] for name in self.hospital.names]) for each in tables)
        )
        grows = {icu.name for icu in self.hospital.icus if icu.beds}
        levels = {
            icu: max(level + extra * (icu in grows), 0)
            for icu, level in plan["daily"]["levels"].items()
        }
        hospital = with_more_beds(self.hospital, extra)
        return daily_figures(hospital, places, self.options, policy=policy, levels=levels)


def _figures(daily: Daily) -> BedsFigures:
    return cast(BedsFigures, {name: dict(daily)[name] for name in BedsFigures.__annotations__})


def _conclusion(result: Result, worth: dict[str, float | None]) -> Message:
    best = result["recommendation"]["policy"]
    if beds := best and worth[best]:
        return Message(
            "“%(policy)s”: these quotas do as much as %(beds).1f more beds.",
            policy=Policy(best).label,
            beds=beds,
        )
    if gains := {policy: beds for policy, beds in worth.items() if beds}:
        best = max(gains, key=gains.__getitem__)
        return Message(
            "“%(policy)s” is not recommended. Apart from that, these quotas do as much as "
            "%(beds).1f more beds.",
            policy=Policy(best).label,
            beds=gains[best],
        )
    return Message("No plan here cancels measurably fewer than today, so none is worth a bed.")
