"""γ sensitivity: ICU blocks and simulated peak for a range of weights on an ICU block."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

from quotas.plan import Policy
from quotas.policy_run import setting_of
from quotas.progress import Progress, silent
from quotas.studies.brief import brief, icu_piece
from quotas.studies.results import GammaPoint, GammaResult
from quotas.studies.study import Part, Piece, Study, warnings_of

USUAL_GAMMAS = (0.0, 0.01, 0.02, 0.05, 0.1, 0.18, 0.3, 0.5, 1.0)


class GammaStudy(Study[GammaResult]):
    varies = "icu_block"

    def usual_values(self) -> Iterable[float]:
        return *USUAL_GAMMAS, self.hospital.weights.icu_block

    def parts(self) -> list[Part]:
        """No γ stands for `current`."""
        return [{"gamma": gamma} for gamma in [*self.values, None]]

    def piece(self, part: Part, progress: Progress = silent) -> Piece:
        if part["gamma"] is None:
            return part | icu_piece(self.basis, Policy.CURRENT, progress)[1]
        weights = replace(self.hospital.weights, icu_block=part["gamma"])
        basis = replace(self.basis, hospital=replace(self.hospital, weights=weights))
        plan, piece = icu_piece(basis, Policy.BLOCK_TYPES, progress)
        figures = {
            "gamma": part["gamma"],
            "icu_blocks": sum(block.size for block in plan.schedule.blocks if block.icu),
            "objective": plan.objective,
            "status": plan.status,
            "gap": plan.gap,
        }
        return {**part, **piece, "plan": figures}

    def merge(self, pieces: Sequence[Piece]) -> GammaResult:
        by_gamma = {piece["gamma"]: piece for piece in pieces}
        current, plans = by_gamma[None], [by_gamma[gamma] for gamma in self.values]
        return {
            "study": "gamma",
            **setting_of(self.hospital, self.options),
            "baseline": brief(current, current),
            "blocks": sum(block.size for block in self.hospital.schedule.blocks),
            "points": [cast(GammaPoint, piece["plan"] | brief(piece, current)) for piece in plans],
            "warnings": warnings_of([current, *plans]),
        }
