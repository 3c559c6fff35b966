"""Both simulators against plain SimPy models, and how the first grows with weeks and history.

python -m benchmarks.simulator
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

from benchmarks.hospitals import BEDS, Generated, hospital_with_beds, usual_hospital
from benchmarks.simpy_daily import DailyModel
from benchmarks.simpy_model import Model
from benchmarks.timing import seconds
from quotas import Options, optimise
from quotas.daily import daily_figures
from simulation import Hospital, build_hospital, simulate

WEEKS = 50_000
SIMPY_WEEKS = 5000
"""SimPy's time is proportional to the weeks, so a tenth of them is run and scaled up."""


def main() -> None:
    usual = usual_hospital()
    hospital = build_hospital(usual.cases, usual.schedule)
    against_simpy(hospital)
    day_by_day()
    more_weeks(hospital)
    more_history(usual, usual_hospital(years=70))


def against_simpy(hospital: Hospital) -> None:
    started = time.perf_counter()
    theirs = Model(hospital, hospital.places(), seed=0).mean_peaks(SIMPY_WEEKS)
    simpy = (time.perf_counter() - started) * WEEKS / SIMPY_WEEKS
    own = quickest(partial(simulate, hospital, weeks=WEEKS))
    print(f"{WEEKS:,} weeks: {own:.2f} s, SimPy {simpy:.0f} s (scaled up from {SIMPY_WEEKS:,})")
    print(f"  {simpy / own:.0f} times as fast (target: 300)")
    ours = simulate(hospital, weeks=WEEKS).peaks
    for peak, mean in theirs.items():
        print(f"  mean {peak} peak {ours[peak].mean():.2f}, SimPy {mean:.2f}")


def day_by_day() -> None:
    hospital = hospital_with_beds()
    places = optimise(hospital, "quotas", search=False).places
    for release, levels in (("off", None), ("pool", None), ("standby", {"ICU": BEDS - 4.0})):
        started = time.perf_counter()
        theirs = DailyModel(hospital, places, release, levels).figures(SIMPY_WEEKS)
        simpy = (time.perf_counter() - started) * WEEKS / SIMPY_WEEKS
        options = Options(weeks=WEEKS, release="pool" if release == "pool" else "off")
        run = partial(daily_figures, hospital, places, options, levels=levels)
        own = quickest(run)
        print(
            f"{WEEKS:,} weeks day by day, {release}: {own:.2f} s, SimPy {simpy:.0f} s (scaled up)"
        )
        print(f"  {own / 1.5:.2f} of the target; {simpy / own:.0f} times as fast (target: 100)")
        print(f"  cancelled {run()['cancelled']:.2%}, SimPy {theirs['cancelled']:.2%}")


def more_weeks(hospital: Hospital) -> None:
    few, many = (partial(simulate, hospital, weeks=weeks) for weeks in (WEEKS, 10 * WEEKS))
    print(f"Ten times the weeks: {quickest(many) / quickest(few):.1f} times as long (target: 10)")
    results = sum(weekly.nbytes for weekly in few().peaks.values()) / 1e6
    print(f"  memory {megabytes(few):.0f} MB, then {megabytes(many):.0f} MB")
    print(f"  results {results:.0f} MB, then {10 * results:.0f} MB")


def more_history(short: Generated, long: Generated) -> None:
    def from_cases(generated: Generated) -> None:
        simulate(build_hospital(generated.cases, generated.schedule), weeks=WEEKS)

    ratio = quickest(partial(from_cases, long)) / quickest(partial(from_cases, short))
    print(
        f"{len(long.cases):,} cases in place of {len(short.cases):,}, built and simulated: "
        f"{ratio:.1f} times as long (target: at most 10)"
    )


def quickest(work: Callable[[], object]) -> float:
    """The quickest of three runs."""
    return min(seconds(work) for _ in range(3))


def megabytes(work: Callable[[], object]) -> float:
    """The most memory in use at one time."""
    tracemalloc.start()
    work()
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most / 1e6


if __name__ == "__main__":
    main()
