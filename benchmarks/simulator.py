"""The simulator against a plain SimPy model, and how it grows with weeks and history.

python -m benchmarks.simulator
"""

import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.hospitals import Generated, usual_hospital
from benchmarks.simpy_model import Model
from benchmarks.timing import seconds
from simulation import Hospital, build_hospital, simulate

WEEKS = 50_000
SIMPY_WEEKS = 5000
"""SimPy's time is proportional to the weeks, so a tenth of them is run and scaled up."""


def main() -> None:
    usual = usual_hospital()
    hospital = build_hospital(usual.cases, usual.schedule)
    against_simpy(hospital)
    more_weeks(hospital)
    more_history(usual, usual_hospital(years=70))
    two_threads(hospital)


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


def two_threads(hospital: Hospital) -> None:
    def four_plans(threads: int) -> None:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(simulate, [hospital] * 4))

    ratio = quickest(partial(four_plans, 1)) / quickest(partial(four_plans, 2))
    print(f"Four plans on two threads: {ratio:.1f} times as fast as on one (at best: 2)")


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
