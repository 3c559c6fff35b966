"""What waiting buys: the quota plan for a range of limits on the mean wait."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import cast

from quotas.comparison import piece_of
from quotas.outcome import against
from quotas.patients.amounts import fewest_places
from quotas.plan import Policy
from quotas.policy_run import setting_of
from quotas.progress import Progress, silent
from quotas.studies.results import WaitingPoint, WaitingResult
from quotas.studies.study import Part, Piece, Study, warnings_of
from simulation.demand import Demand

USUAL_DAYS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 7.0, 14.0)


class WaitingStudy(Study[WaitingResult]):
    varies = "max_wait_days"

    def usual_values(self) -> Iterable[float]:
        return *USUAL_DAYS, self.options.max_wait_days

    def parts(self) -> list[Part]:
        """Limits that allow the same places share one plan. No limit stands for `current`."""

        def places(days: float) -> list[int]:
            return list(fewest_places(self.hospital, Demand(self.options.demand), days))

        groups = [list(group) for _, group in groupby(self.values, places)]
        return [{"max_wait_days": group} for group in [*groups, []]]

    def piece(self, part: Part, progress: Progress = silent) -> Piece:
        if days := part["max_wait_days"]:
            basis = replace(self.basis, options=replace(self.options, max_wait_days=days[0]))
            piece = basis.optimised(Policy.QUOTAS, progress)
        else:
            piece = piece_of(self.basis, Policy.CURRENT, progress)
        return {**part, **piece}

    def merge(self, pieces: Sequence[Piece]) -> WaitingResult:
        current, *plans = sorted(pieces, key=lambda piece: piece["max_wait_days"])
        baseline = current["result"]
        return {
            "study": "waiting",
            **setting_of(self.hospital, self.options),
            "baseline": against(baseline, baseline),
            "points": [
                cast(WaitingPoint, {"max_wait_days": days, **against(plan["result"], baseline)})
                for plan in plans
                for days in plan["max_wait_days"]
            ],
            "reality": current["reality"],
            "daily_caps": current["daily_caps"],
            "warnings": warnings_of([current, *plans]),
        }
