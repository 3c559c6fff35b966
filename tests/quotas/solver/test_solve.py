import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import count
from unittest.mock import Mock

import numpy as np
import pulp
import pytest

from quotas import Options, clock, optimise
from quotas.solver import Answer, Deadline, cbc, highs, solve
from quotas.solver.program import Program, total, values
from tests.support.processes import ROOT, living, wait_until
from tests.support.small_hospitals import at_random

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a shell, ps and signals")
both_solvers = pytest.mark.parametrize("solver", ["cbc", "highs"])


def within(seconds, tick=lambda: None):
    return Deadline(clock.now() + seconds, tick)


def easy(least=7):
    """Two and three make 7 most cheaply as 2 + 2 + 3, for 3 + 3 + 4."""
    program = Program()
    coins = program.variables([5, 5], 5)
    program.require(total(coins, [2, 3]) >= least)
    program.problem.setObjective(total(coins, [3, 4]))
    return program.problem, coins


def hard(*, exact):
    """Cornuéjols and Dawande's market split, which branching cannot finish."""
    program = Program()
    chosen = program.variables(np.ones(60), 0)
    shares = np.random.default_rng(0).integers(100, size=(7, 60))
    misses = program.variables(np.full(7, 0 if exact else np.inf), 0, whole=False)
    for row, miss in zip(shares, misses, strict=True):
        program.require(total(chosen, row) + miss == int(row.sum() // 2))
    program.problem.setObjective(total(misses) + total(chosen, 0.01))
    return program.problem


@pytest.fixture
def stuck_cbc(tmp_path, monkeypatch):
    """A CBC that ignores its time limit. Gives a function that waits for its process id."""
    script, pid = tmp_path / "cbc", tmp_path / "pid"
    script.write_text(f"#!/bin/sh\necho $$ > '{pid}'\nexec sleep 600\n")
    script.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(script))
    return lambda: int(wait_until(lambda: pid.exists() and pid.read_text()))


@both_solvers
def test_a_temporary_path_with_a_space_works_and_is_left_empty(solver, tmp_path, monkeypatch):
    (folder := tmp_path / "Dr Müller").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    problem, coins = easy()
    answer = solve(problem, solver, within(60), warm=True)
    assert (answer.solved, values(coins).tolist()) == (True, [2, 1])
    assert answer.bound == pytest.approx(10, rel=1e-4)
    assert not list(folder.iterdir())


@both_solvers
def test_an_impossible_problem_is_called_infeasible(solver):
    answer = solve(easy(least=26)[0], solver, within(60))
    assert (answer.infeasible, answer.solved) == (True, False)


@both_solvers
def test_a_time_limit_without_an_integer_solution_gives_no_solution(solver):
    answer = solve(hard(exact=True), solver, within(1))
    assert (answer.solved, answer.infeasible) == (False, False)


def test_a_solution_at_the_time_limit_is_not_taken_for_its_own_bound(monkeypatch):
    monkeypatch.setattr(cbc, "TOLD_SHARE", 0.01)
    problem = hard(exact=False)
    answer = solve(problem, "cbc", within(100))
    assert answer.solved
    assert 0 < answer.bound < 0.5 < pulp.value(problem.objective)


@both_solvers
def test_a_node_limit_ends_a_search_that_would_not_end(solver):
    deadline = replace(within(120), nodes=3)
    assert solve(hard(exact=False), solver, deadline).solved
    assert deadline.seconds_left > 30


@pytest.mark.skipif(not clock.SEES_SOLVERS, reason="needs /proc")
def test_a_solver_is_not_charged_for_the_time_that_it_waits_for_a_core(monkeypatch):
    hours = count(step=3600)
    monkeypatch.setattr(clock, "time", Mock(wraps=time, monotonic=lambda: next(hours)))
    before = clock.now()
    clock.SolverWatch().look(os.getpid())
    assert clock.now() - before == pytest.approx(time.process_time(), abs=1)


def test_a_search_is_not_cut_short_by_time_that_passes_without_it():
    deadline = within(0.5)
    time.sleep(0.6)
    deadline.effort().spend(1, 1)
    assert not deadline.struck.is_set()


def test_the_bound_is_the_best_one_in_the_log():
    log = (
        "Continuous objective value is 120.5 - 0.01 seconds\n"
        "Cbc0010I After 0 nodes, 1 on tree, 1e+50 best solution, best possible 1e+50\n"
        "Cbc0010I After 900 nodes, 7 on tree, 125.4 best solution, best possible 124.25 (1 s)\n"
    )
    assert cbc.lower_bound(log) == 124.25
    assert cbc.lower_bound(log + "Lower bound:     124.875\nGap:     0.00\n") == 124.875
    assert cbc.lower_bound("") == -np.inf


def test_highs_steps_in_where_cbc_cannot_start(monkeypatch, tmp_path):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(tmp_path / "missing"))
    problem, coins = easy()
    assert solve(problem, "cbc", within(60)).solved
    assert values(coins).tolist() == [2, 1]


def test_without_any_solver_there_is_still_a_plan_and_a_warning(monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(tmp_path / "missing"))
    monkeypatch.setattr(highs, "SCRIPT", tmp_path / "missing.py")
    hospital = at_random(1, rooms=3)
    plan = optimise(hospital, "new-schedule")
    assert plan.status == "feasible"
    assert plan.objective < optimise(hospital, "current").objective
    assert "highs failed" in caplog.text


@posix_only
def test_a_solver_that_overruns_is_killed(stuck_cbc):
    assert solve(easy()[0], "cbc", within(1.5)) == Answer()
    assert stuck_cbc() not in living()


@posix_only
def test_an_overrun_still_gives_a_plan_with_a_gap(stuck_cbc):
    plan = optimise(at_random(1), "block-types", options=Options(time_limit=1))
    assert plan.status == "feasible"
    assert 0 < plan.gap < 1


@posix_only
def test_cancelling_kills_the_solver(stuck_cbc):
    def cancel():
        stuck_cbc()
        raise TimeoutError

    with pytest.raises(TimeoutError):
        solve(easy()[0], "cbc", within(600, cancel))
    assert stuck_cbc() not in living()


@posix_only
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_the_solver_ends_with_the_process_that_wants_its_answer(how, stuck_cbc, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    code = f"""
import pulp, signal
from quotas import optimise, progress, threads
from tests.support.small_hospitals import at_random
signal.signal(signal.SIGINT, signal.default_int_handler)
pulp.PULP_CBC_CMD.pulp_cbc_path = {pulp.PULP_CBC_CMD.pulp_cbc_path!r}
task = lambda report: optimise(at_random(1), "block-types", progress=report)
threads.side_by_side([task], progress.silent)
"""
    environment = os.environ | {"TMPDIR": str(scratch)}
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, env=environment) as parent:
        solver = stuck_cbc()
        parent.send_signal(getattr(signal, how))
    assert parent.returncode == -getattr(signal, how)
    wait_until(lambda: solver not in living() and not list(scratch.iterdir()))
