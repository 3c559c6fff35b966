"""How fast plans are made: `python -m benchmarks.planning [plan|beds|score|model|large]...`."""

import json
import mmap
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.hospitals import (
    BEDS,
    bed_hospital,
    hospital_with_beds,
    icu_log,
    large_hospital,
    usual_hospital,
)
from benchmarks.printed_model import printed_optimum
from benchmarks.timing import seconds
from quotas import Options, Policy, optimise, score
from quotas.plan import USUAL_POLICIES
from quotas.progress import Progress, silent
from quotas.threads import cores, side_by_side
from simulation.build import build_hospital
from simulation.hospital import Hospital

PRINTED_SECONDS = 45
LARGE = Options(time_limit=30)


def five_policies() -> None:
    with tempfile.TemporaryDirectory() as folder:
        history, schedule = usual_hospital().write(Path(folder))
        _plan(["--history", str(history), "--schedule", str(schedule)], 6, 500)


def six_policies() -> None:
    generated = bed_hospital()
    with tempfile.TemporaryDirectory() as folder:
        history, schedule = generated.write(Path(folder))
        icu_log(generated).to_csv(log := Path(folder) / "icu-log.csv", index=False)
        files = ["--history", str(history), "--schedule", str(schedule), "--icu-log", str(log)]
        _plan([*files, "--beds", str(BEDS)], 45, 600)


def _plan(arguments: list[str], target_seconds: float, target_megabytes: float) -> None:
    """The command as a user runs it."""
    command = [sys.executable, "-m", "mss_app", "plan", *arguments, "--json"]
    started, megabytes = time.perf_counter(), 0.0
    with tempfile.TemporaryFile() as output:
        with subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL) as plan:
            while plan.poll() is None:
                megabytes = max(megabytes, _megabytes(plan.pid))
                time.sleep(0.05)
        elapsed = time.perf_counter() - started
        output.seek(0)
        result = json.load(output)
    print(f"plan, {len(result['policies'])} policies, {result['history']['rows']:,} rows")
    print(f"  {elapsed:.1f} s on {cores()} cores, {elapsed / target_seconds:.2f} of the target")
    print(
        f"  {megabytes:.0f} MB in all processes, {megabytes / target_megabytes:.2f} of the target"
    )
    for name, policy in result["policies"].items():
        cancelled, struck = policy["daily"]["cancelled"], " (time limit)" * policy["timed_out"]
        print(f"  {name:26}{policy['solve_seconds']:6.1f} s{cancelled:8.1%} cancelled{struck}")


def _megabytes(pid: int) -> float:
    """Of a process and its descendants. Only Linux tells; elsewhere it is 0."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        lists = [each.read_text() for each in Path(f"/proc/{pid}/task").glob("*/children")]
    except OSError:
        return 0.0
    return pages * mmap.PAGESIZE / 2**20 + sum(_megabytes(int(c)) for c in " ".join(lists).split())


def preview() -> None:
    hospital = hospital_with_beds()
    places = optimise(hospital, Policy.QUOTAS, search=False).places
    print("Scoring one edited plan, cancellations included (target: 200 ms)")
    for name, level in (("pool", None), ("standby", BEDS - 4)):
        score(hospital, places, levels=level)
        edits = []
        for cell in np.argwhere(places.icu < places.total)[:15]:
            edited = places.icu.copy()
            edited[tuple(cell)] += 1
            edits.append(partial(score, hospital, replace(places, icu=edited), levels=level))
        median = statistics.median(map(seconds, edits))
        print(f"  {name:8}{1000 * median:4.0f} ms, {median / 0.2:.2f} of the target")


def against_printed_model() -> None:
    hospital = _usual()
    plan = optimise(hospital, Policy.BLOCK_TYPES)
    ours = statistics.median(seconds(partial(optimise, hospital, plan.policy)) for _ in range(3))
    started = time.perf_counter()
    objective, proven = printed_optimum(hospital, plan.policy, PRINTED_SECONDS)
    printed = time.perf_counter() - started
    print("block-types against the printed per-room model, both on CBC (target: 50 times)")
    print(f"  counts   {ours:6.2f} s  {plan.objective:.3f}  {plan.status}")
    print(f"  printed  {printed:6.2f} s  {objective:.3f}  {'optimal' if proven else 'unproven'}")
    print(f"  {'' if proven else 'more than '}{printed / ours:.0f} times")


def large() -> None:
    generated = large_hospital()
    hospital = build_hospital(generated.cases, generated.schedule)

    def report(policy: Policy, _: Progress) -> str:
        plan = optimise(hospital, policy, options=LARGE)
        struck = " (time limit)" * plan.timed_out
        return f"  {policy:26}{plan.solve_seconds:6.1f} s  gap {plan.gap:.2%}{struck}"

    print(f"40 rooms, 20 specialties, four weeks (target: each within {LARGE.time_limit:g} s)")
    print(*side_by_side([partial(report, policy) for policy in USUAL_POLICIES], silent), sep="\n")


def _usual() -> Hospital:
    generated = usual_hospital()
    return build_hospital(generated.cases, generated.schedule)


PARTS = {
    "plan": five_policies,
    "beds": six_policies,
    "score": preview,
    "model": against_printed_model,
    "large": large,
}
QUICK = ("plan", "beds", "score")
"""The others take about a minute each, and run only when named."""

if __name__ == "__main__":
    for part in sys.argv[1:] or QUICK:
        PARTS[part]()
