"""A script that lets HiGHS solve `model.mps`, from `start.json` if it exists, to `answer.json`."""

import json
import sys
import time
from pathlib import Path

import highspy

OUT_OF_TIME = (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt)


def main(seconds: float, gap: float, nodes: float, by_processor: float) -> None:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.readModel("model.mps")
    if (start := Path("start.json")).exists():
        solution = highspy.HighsSolution()
        solution.col_value = json.loads(start.read_text())
        highs.setSolution(solution)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", gap)
    if by_processor:  # its own limit goes by the wall
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(time.process_time() > seconds))
    else:
        highs.setOptionValue("time_limit", max(seconds - time.process_time(), 0.01))
    if nodes:
        highs.setOptionValue("mip_max_nodes", int(nodes))
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if info.mip_node_count >= 0:
        bound = info.mip_dual_bound
    elif status == highspy.HighsModelStatus.kOptimal:
        bound = info.objective_function_value
    else:
        bound = float("-inf")
    answer = {
        "values": list(highs.getSolution().col_value) if solved else None,
        "infeasible": status == highspy.HighsModelStatus.kInfeasible,
        "timed_out": status in OUT_OF_TIME,
        "bound": bound,
    }
    Path("answer.json").write_text(json.dumps(answer))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
