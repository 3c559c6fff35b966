from dataclasses import replace

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.jobs import queue
from mss_app.jobs.models import Job
from mss_app.jobs.work import Work
from mss_app.plans.drafts import save_draft
from mss_app.plans.models import Draft
from mss_app.plans.optimising import optimise_rest, start_optimising
from mss_app.plans.pins import Pins
from mss_app.plans.scoring import score_table
from mss_app.refusals import Refusal
from quotas import Policy
from tests.support.plans import (
    ENOUGH,
    make_draft,
    saved_content,
    saved_quotas,
    typed,
    url,
    words,
    work_off_jobs,
)

OPEN = {name: [3] * 5 + [0, 0] for name in ENOUGH}


@pytest.fixture
def draft(history):
    return make_draft(OPEN)


def test_pinned_quotas_stay_and_the_rest_lowers_the_peak(draft, specialties, as_manager):
    address, cardiac = url("draft", draft.pk), specialties["Cardiac"].pk
    table = {**OPEN, "Cardiac": [0, 3, 3, 3, 3, 0, 0]}
    pins = [f"{cardiac}-0", f"{cardiac}-2"]
    as_manager.post(address, typed(draft, table, pins=pins, max_wait_days=4, action="optimise"))
    assert "Optimising what is not pinned" in words(as_manager.get(address))
    work_off_jobs()
    best = saved_quotas(draft)
    assert (best["Cardiac"][0], best["Cardiac"][2], best["Urology"]) == (0, 3, [0] * 7)
    before, after = score_table(table), score_table(best)
    assert after["peak"]["icu"]["mean"] < before["peak"]["icu"]["mean"]
    assert max(after["wait_days"].values()) <= 4
    assert "Optimising changed" in words(as_manager.get(address))
    assert draft.optimum is None


def test_staying_close_changes_fewer_cells_than_starting_anew(history, as_manager):
    agreed = {**ENOUGH, "Cardiac": [2, 2, 1, 2, 1, 0, 0], "General": [1, 1, 1, 0, 1, 0, 0]}

    def changed(**choice):
        draft = make_draft(agreed, name=f"With {choice}")
        as_manager.post(url("draft", draft.pk), typed(draft, agreed, action="optimise", **choice))
        work_off_jobs()
        best = saved_quotas(draft)
        return sum(a != b for name in agreed for a, b in zip(agreed[name], best[name], strict=True))

    assert changed(stay_close="on") < changed()


def test_a_pinned_block_keeps_its_type(draft, specialties):
    content = replace(saved_content(draft), policy=Policy.BLOCK_TYPES)
    pinned, *others = (b for b in content.blocks if b.specialty == specialties["Urology"].pk)
    save_draft(draft, content, Pins(blocks=frozenset([pinned.slot])), based_on=1, by=SYSTEM)
    start_optimising(draft, by=SYSTEM)
    work_off_jobs()
    types = {block.slot: block.icu for block in saved_content(draft).blocks}
    assert types[pinned.slot]
    assert not any(types[block.slot] for block in others)


def test_without_pins_the_result_is_the_optimum_and_a_repeated_job_changes_nothing(draft):
    content = replace(saved_content(draft), policy=Policy.BLOCK_TYPES)
    save_draft(draft, content, Pins(), based_on=1, by=SYSTEM)
    start_optimising(draft, by=SYSTEM)
    work_off_jobs()
    draft.refresh_from_db()
    Job.objects.update(status=Job.Status.QUEUED)
    assert optimise_rest(Work(queue.claim_next(Job.objects.all()))) == {"warnings": []}
    assert (draft.optimum, Draft.objects.get().revision) == (draft.content, 3)


def test_pins_that_leave_too_few_places_are_explained(draft, specialties, as_manager):
    pins = [f"{specialties['Cardiac'].pk}-{day}" for day in range(5)]
    table = {**OPEN, "Cardiac": [0] * 7}
    as_manager.post(url("draft", draft.pk), typed(draft, table, pins=pins, action="optimise"))
    work_off_jobs()
    page = words(as_manager.get(url("draft", draft.pk)))
    assert "Cardiac takes no ICU patients on Monday" in page
    assert "Pinned cells count as limits" in page
    assert saved_quotas(draft) == table


def test_a_save_during_the_optimisation_is_not_overwritten(draft):
    start_optimising(draft, by=SYSTEM)
    with pytest.raises(Refusal, match="being optimised already"):
        start_optimising(draft, by=SYSTEM)
    content = replace(saved_content(draft), policy=Policy.BLOCK_TYPES)
    save_draft(draft, content, Pins(), based_on=1, by=SYSTEM)
    work_off_jobs()
    assert saved_quotas(draft) == OPEN
    assert draft.job.status == "failed"


def test_nothing_is_optimised_without_a_history(specialties):
    with pytest.raises(Refusal, match="There is no history yet"):
        start_optimising(make_draft(), by=SYSTEM)
