"""Does daily use deliver what the simulator predicts?

    python -m benchmarks.delivery [YEARS]

The same invented patients go through the simulator, and through the real actions of coordinators
and the ICU with a moving clock. Only the dice differ: who is put off, and who can come at short
notice. The simulator is run with many dice, which shows what chance explains.
"""

import tempfile
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from multiprocessing import get_context

import numpy as np

from benchmarks.installation import install_in
from quotas import Options, Plan, Policy, optimise
from simulation import Demand, Hospital, build_hospital
from simulation.daily.chains import run_chains
from simulation.daily.lists import QuotaLists, Release, Rules
from simulation.daily.patients import Patients, Span
from simulation.example import Example, example_hospital

START = date(2030, 1, 7)
WARM_UP_WEEKS, DICE, SEED = 6, 40, 1
PLANS = {Release.POOL: Policy.QUOTAS, Release.STANDBY: Policy.STANDBY}


@dataclass(frozen=True)
class Figures:
    cancelled: float
    delay_days: float
    short_notice: float


def patients_of(hospital: Hospital, weeks: int) -> Patients:
    span = Span(chains=1, warm_up=WARM_UP_WEEKS, counted=weeks)
    return Patients(hospital, hospital.places().total, Demand.OBSERVED, span, SEED)


def simulated(patients: Patients, plan: Plan, release: Release) -> list[Figures]:
    found = []
    for patients.seed in range(DICE):
        lists = QuotaLists(patients, Rules(release), [plan.places.icu], [[*plan.levels.values()]])
        [sums] = run_chains(patients, lists)
        attempts = sums.cancelled.sum() + sums.operated.sum()
        delay = sums.delay_days.sum() / sums.wished.sum()
        found.append(Figures(sums.cancelled.sum() / attempts, delay, sums.extra.sum() / attempts))
    return found


def lived(example: Example, patients: Patients, plan: Plan, release: Release) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        install_in(folder)
        from benchmarks.living import Living  # it needs Django

        return Figures(*Living(example, patients, plan, release, START).live())


def compare(release: Release, weeks: int) -> str:
    example = example_hospital(START)
    hospital = build_hospital(
        example.cases, example.schedule, example.settings, icu_log=example.icu_log
    )
    plan = optimise(hospital, PLANS[release], options=Options(effort=0.2, time_limit=600))
    patients = patients_of(hospital, weeks)
    real, predicted = lived(example, patients, plan, release), simulated(patients, plan, release)
    lines = [
        f"{plan.policy} with {release}, {patients.wishes[patients.first_day :].sum():,} patients"
    ]
    for name, form in (("cancelled", ".2%"), ("delay_days", ".2f"), ("short_notice", ".1%")):
        values, own = [getattr(each, name) for each in predicted], getattr(real, name)
        mean, spread = np.mean(values), np.std(values, ddof=1)
        lines.append(
            f"  {name}: {own:{form}} in use, {mean:{form}} ± {spread:{form}} simulated: "
            f"{own / mean:.2f} times, {(own - mean) / spread:+.1f} standard deviations"
        )
    return "\n".join(lines)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("years", type=float, nargs="?", default=3)
    given = parser.parse_args()
    work = partial(compare, weeks=round(52 * given.years))
    # A fresh process for each, since Django is set up once in a process.
    with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
        print(*pool.map(work, PLANS), sep="\n")
