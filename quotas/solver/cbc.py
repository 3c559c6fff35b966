"""CBC, as bundled with PuLP.

PuLP writes and reads the files, but we start the process: its own call cannot be cancelled,
and splits paths at spaces. Plain file names in a working folder also let a warm start work on
Windows without `keepFiles`.
"""

import math
import re
from pathlib import Path

import pulp

from quotas import clock
from quotas.solver.answer import SOLVER_GAP, Answer
from quotas.solver.process import Deadline, SolverFailed, run

TOLD_SHARE = 0.85
"""Of the time left. CBC seldom looks at the clock, and loses all it has found if it is killed."""
TIME_MODE = "cpu" if clock.SEES_SOLVERS else "elapsed"
NUMBER = r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
BOUND_LINES = re.compile(
    rf"^Lower bound:\s+{NUMBER}|best possible {NUMBER}|^Continuous objective value is {NUMBER}",
    re.MULTILINE,
)


def solve(problem: pulp.LpProblem, folder: Path, deadline: Deadline, *, warm: bool) -> Answer:
    cbc = pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path)
    names = problem.writeMPS(str(folder / "model.mps"), rename=True)[:3]
    command = [cbc.path, "model.mps"]
    if warm:
        cbc.writesol(str(folder / "start.txt"), problem, *names)
        # With a good start, branching alone proves these models about three times as fast.
        command += ["-mips", "start.txt", "-cuts", "off", "-heuristics", "off"]
    seconds = TOLD_SHARE * deadline.seconds_left
    command += ["-sec", f"{seconds:.2f}", "-timeMode", TIME_MODE, "-ratio", str(SOLVER_GAP)]
    if deadline.nodes:
        command += ["-maxNodes", str(deadline.nodes)]
    command += ["-solve", "-solution", "solution.txt"]
    in_time, log = run(command, folder, deadline)
    if re.search("Stopped on time|Exiting on maximum time", log):
        deadline.struck.set()
    if not in_time:
        return Answer(bound=lower_bound(log))
    if not (solution := folder / "solution.txt").exists():
        raise SolverFailed(log[-500:])
    status, values, *_, solution_status = cbc.readsol_MPS(str(solution), problem, *names)
    if status == pulp.LpStatusInfeasible:
        # Preprocessing that runs out of time also reports "infeasible".
        if deadline.seconds_left <= 0.2 * seconds:
            deadline.struck.set()
            return Answer()
        return Answer(infeasible=True)
    # At the time limit `status` says "Optimal" for anything, so only this one counts.
    if solution_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Answer(bound=lower_bound(log))
    problem.assignVarsVals(values)
    if solution_status == pulp.LpSolutionIntegerFeasible:
        return Answer(solved=True, bound=lower_bound(log))
    objective = pulp.value(problem.objective) or 0.0
    stopped_at_gap = re.search(rf"integer gap of {NUMBER} less than", log)
    return Answer(solved=True, bound=objective - float(stopped_at_gap[1] if stopped_at_gap else 0))


def lower_bound(log: str) -> float:
    """The best bound in a log. The gap that CBC prints is rounded to whole percent."""
    bounds = (float("".join(groups)) for groups in BOUND_LINES.findall(log))
    return max((bound for bound in bounds if bound < 1e40), default=-math.inf)
