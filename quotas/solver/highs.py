"""HiGHS, in a process of its own like CBC: inside ours it could not be stopped."""

import json
import sys
from pathlib import Path

import pulp

from quotas import clock
from quotas.solver.answer import SOLVER_GAP, Answer
from quotas.solver.process import Deadline, run

SCRIPT = Path(__file__).with_name("highs_main.py")


def solve(problem: pulp.LpProblem, folder: Path, deadline: Deadline, *, warm: bool) -> Answer:
    variables = problem.writeMPS(str(folder / "model.mps"), rename=True)[0]
    if warm:
        (folder / "start.json").write_text(json.dumps([v.varValue or 0.0 for v in variables]))
    command = [
        sys.executable,
        "-P",
        str(SCRIPT),
        str(0.9 * deadline.seconds_left),
        str(SOLVER_GAP),
        str(deadline.nodes or 0),
        str(int(clock.SEES_SOLVERS)),
    ]
    in_time, _ = run(command, folder, deadline)
    if not in_time:
        return Answer()
    answer = json.loads((folder / "answer.json").read_text())
    if answer["timed_out"]:
        deadline.struck.set()
    if answer["values"] is not None:
        for variable, value in zip(variables, answer["values"], strict=True):
            variable.varValue = value
    return Answer(answer["values"] is not None, answer["infeasible"], answer["bound"])
