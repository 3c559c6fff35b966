"""Generated hospitals: whether the findings hold for other sizes. The paper's Table 6."""

from collections.abc import Sequence
from itertools import groupby
from statistics import fmean
from typing import cast

import numpy as np
from numpy.typing import NDArray

from quotas.optimiser import optimise
from quotas.outcome import change, simulate_plan
from quotas.plan import Policy
from quotas.progress import Progress, between, silent
from quotas.result import note
from quotas.stored import options_to_json
from quotas.studies.instances import SHAPES, generated_hospital
from quotas.studies.results import Changes, GeneratedResult, Instance, Size
from quotas.studies.study import Part, Piece, Study
from simulation.hospital import Hospital
from simulation.messages import InputError, Message


def _printed(*rows: tuple[float, ...]) -> Changes:
    policies = (Policy.NEW_SCHEDULE, Policy.BLOCK_TYPES, Policy.NEW_SCHEDULE_BLOCK_TYPES)
    peaks = ("total", "icu_nurses", "icu_physicians", "ward_nurses", "ward_physicians")
    return {
        str(policy): dict(zip(peaks, row, strict=True))
        for policy, row in zip(policies, rows, strict=True)
    }


# Heider, Schoenfelder, Koperna and Brunner (2022), Table 6.
PAPER_MEAN = _printed(
    (-0.0082, 0.0020, 0.0029, -0.0090, -0.0114),
    (-0.0240, -0.1106, -0.1240, -0.0036, -0.0101),
    (-0.0310, -0.1017, -0.1129, -0.0132, -0.0209),
)
PAPER_DEVIATION = _printed(
    (0.0027, 0.0044, 0.0134, -0.0088, -0.0214),
    (-0.0810, -0.1518, -0.2629, -0.0103, -0.0267),
    (-0.0779, -0.1374, -0.2341, -0.0172, -0.0383),
)


class GeneratedStudy(Study[GeneratedResult]):
    """A manager's limits name the real rooms and specialties, so they do not apply here."""

    steady = True

    def parts(self) -> list[Part]:
        if not any(len(specialty.ward_stays) for specialty in self.hospital.specialties):
            raise InputError(
                Message(
                    "The generated hospitals need the stays of ward patients. Load a history that "
                    "includes patients who did not go to the ICU."
                )
            )
        return [{"number": number} for number in range(len(SHAPES), 0, -1)]

    def piece(self, part: Part, progress: Progress = silent) -> Piece:
        index = part["number"] - 1
        hospital = generated_hospital(self.hospital, index, self.options.seed)
        step = Message("Generated hospital %(number)d", number=len(SHAPES) - index)
        policies = [policy for policy in self.options.policies if policy != Policy.CURRENT]
        current = self._peaks(hospital, Policy.CURRENT, lambda *_: progress(0, step))
        piece = {**part, **SHAPES[index]._asdict(), "mean": {}, "deviation": {}}
        for done, policy in enumerate(policies):
            share = between(
                lambda fraction, _: progress(fraction, step),
                done / len(policies),
                (done + 1) / len(policies),
            )
            peaks = self._peaks(hospital, policy, share)
            for figure, of in (("mean", np.mean), ("deviation", np.std)):
                piece[figure][str(policy)] = {
                    peak: change(float(of(current[peak])), float(of(weekly)))
                    for peak, weekly in peaks.items()
                }
        return piece

    def merge(self, pieces: Sequence[Piece]) -> GeneratedResult:
        instances = cast(list[Instance], sorted(pieces, key=lambda piece: piece["number"]))
        sizes: list[Size] = [
            {"specialties": specialties, "rooms": rooms, "mean": _mean([i["mean"] for i in group])}
            for (specialties, rooms), group in groupby(
                instances, lambda instance: (instance["specialties"], instance["rooms"])
            )
        ]
        return {
            "study": "generated",
            "options": options_to_json(self.options),
            "mean": _mean([instance["mean"] for instance in instances]),
            "deviation": _mean([instance["deviation"] for instance in instances]),
            "paper_mean": PAPER_MEAN,
            "paper_deviation": PAPER_DEVIATION,
            "sizes": sizes,
            "instances": instances,
            "warnings": [note(warning) for warning in self.hospital.warnings],
        }

    def _peaks(
        self, hospital: Hospital, policy: Policy, progress: Progress
    ) -> dict[str, NDArray[np.float64]]:
        plan = optimise(hospital, policy, options=self.options, progress=progress)
        return simulate_plan(hospital, plan, self.options).peaks


def _mean(changes: Sequence[Changes]) -> Changes:
    return {
        str(policy): {peak: fmean(each[policy][peak] for each in changes) for peak in peaks}
        for policy in Policy
        if (peaks := changes[0].get(policy))
    }
