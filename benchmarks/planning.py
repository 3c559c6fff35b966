"""How fast plans are made: `python -m benchmarks.planning [plan|score|model|large]...`."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.hospitals import large_hospital, usual_hospital
from benchmarks.printed_model import printed_optimum
from benchmarks.timing import seconds
from quotas import Options, Policy, optimise, score
from quotas.progress import Progress, silent
from quotas.threads import cores, side_by_side
from simulation.build import build_hospital
from simulation.hospital import Hospital

PRINTED_SECONDS = 45
LARGE = Options(time_limit=30)


def whole_plan() -> None:
    """The command as a user runs it. Its memory is read with `wait4`, which Windows lacks."""
    with tempfile.TemporaryDirectory() as folder:
        history, schedule = usual_hospital().write(Path(folder))
        files = ["--history", str(history), "--schedule", str(schedule)]
        command = [sys.executable, "-m", "mss_app", "plan", *files, "--json"]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as plan:
            assert plan.stdout
            result = json.load(plan.stdout)
            usage = os.wait4(plan.pid, 0)[2]
        elapsed = time.perf_counter() - started
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    busy = (usage.ru_utime + usage.ru_stime) / elapsed
    print(f"plan, five policies, {result['history']['rows']:,} rows (target: 10 s, 500 MB)")
    print(f"  {elapsed:.1f} s, {megabytes:.0f} MB, {busy:.1f} of {cores()} cores busy")
    for name, policy in result["policies"].items():
        print(f"  {name:26}{policy['solve_seconds']:6.1f} s")


def preview() -> None:
    hospital = _usual()
    places = optimise(hospital, Policy.QUOTAS, search=False).places
    score(hospital, places)
    edits = []
    for day in range(5):
        edited = places.icu.copy()
        edited[0, day] += 1
        edits += [partial(score, hospital, replace(places, icu=edited))] * 4
    print("Scoring one edited plan (target: 50 ms)")
    print(f"  {1000 * statistics.median(map(seconds, edits)):.0f} ms, median of {len(edits)}")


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
        return f"  {policy:26}{plan.solve_seconds:6.1f} s  {plan.objective:.2f}  gap {plan.gap:.2%}"

    print(f"40 rooms, 20 specialties, four weeks (target: each within {LARGE.time_limit:g} s)")
    print(*side_by_side([partial(report, policy) for policy in Policy], silent), sep="\n")


def _usual() -> Hospital:
    generated = usual_hospital()
    return build_hospital(generated.cases, generated.schedule)


PARTS = {"plan": whole_plan, "score": preview, "model": against_printed_model, "large": large}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
