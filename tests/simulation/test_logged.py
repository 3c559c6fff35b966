from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from quotas import Options
from quotas.daily import daily_figures
from simulation import HospitalSettings, InputError, SpecialtySettings, Unit, build_hospital, replay
from simulation.icu_facts import mean_beds
from simulation.icu_log import ICU_LOG_COLUMNS
from simulation.logged import typed_log
from simulation.settings import ICU_STAFFING
from simulation.stays import chances_of
from tests.support.histories import MONDAY, case, history
from tests.support.small_hospitals import schedule

WEEKS = range(14)
SCHEDULE = schedule("A")
# Each Monday, one ICU patient with two nights and one ward patient.
CASES = history(*(case("A", 7 * w, icu=icu) for w in WEEKS for icu in (2, 0)))
NUMBERED = CASES.assign(case_id=[f"{kind}{w}" for w in WEEKS for kind in "IW"])


def stay(day, nights, kind="", number="", unit=""):
    start = pd.Timestamp(MONDAY) + pd.Timedelta(days=day, hours=14)
    end = None if nights is None else start + pd.Timedelta(days=nights, hours=1)
    return number, unit, start, end, kind


def log(*stays):
    return pd.DataFrame(stays, columns=list(ICU_LOG_COLUMNS)).astype(ICU_LOG_COLUMNS)


def weekly(elective="", medical="", numbered=False, unit=""):
    """The history's ICU patients, and each Monday another who stays three nights."""
    planned = [stay(7 * w, 2, elective, f"I{w}" * numbered, unit) for w in WEEKS]
    return [*(stay(7 * w, 3, medical, unit=unit) for w in WEEKS), *planned]


def icus(*beds, reserve=1):
    names = ("ICU", "Heart")
    units = (Unit(n, True, ICU_STAFFING, b, reserve) for n, b in zip(names, beds, strict=False))
    return HospitalSettings(units=tuple(units))


def warnings(hospital):
    return " ".join(map(str, hospital.warnings))


@pytest.mark.parametrize(
    ("cases", "stays"),
    [
        (CASES, weekly("elective surgery", "medical")),
        (NUMBERED, weekly(numbered=True)),
        (NUMBERED, weekly("medical", "medical", numbered=True)),
        (NUMBERED, weekly()),
        (CASES, weekly(numbered=True)),
        (NUMBERED, [*weekly(numbered=True), stay(-20, 9), stay(200, 9)]),
    ],
    ids=["typed", "numbered", "mistyped", "bare", "history without numbers", "longer log"],
)
def test_nobody_counts_twice(cases, stays):
    for known, icu_log in ((cases, log(*stays)), (CASES, typed_log(log(*stays), cases))):
        hospital = build_hospital(known, SCHEDULE, icu_log=icu_log)
        assert hospital.unplanned["ICU"].rate[0] == 1
        assert hospital.unplanned["ICU"].stays.tolist() == [0, 0, 0, 1]
        assert hospital.on_record.occupancy["ICU"].by_weekday == [2, 2, 1, 0, 0, 0, 0]


def test_emergencies_come_from_the_log_or_else_from_the_history():
    cases = pd.concat([CASES, history(*(case("A", 7 * w, icu=1, emergency=True) for w in WEEKS))])
    alone = build_hospital(cases, SCHEDULE)
    logged = build_hospital(cases, SCHEDULE, icu_log=log(*weekly("elective surgery", "medical")))
    assert [mean_beds(h, h.icus[0]) for h in (alone, logged)] == pytest.approx([3 / 7, 5 / 7])
    assert (alone.on_record.has_log, logged.on_record.has_log) == (False, True)


def test_an_unfinished_stay_lasts_at_least_as_long_as_it_has():
    chances = chances_of(np.array([1, 2, 2, 4]), np.array([False, True, False, False]))
    assert chances == pytest.approx([0, 1 / 4, 3 / 8, 0, 3 / 8])
    stays = log(stay(0, 1, "medical"), stay(0, None, "medical"), stay(4, 0, "elective surgery"))
    unplanned = build_hospital(CASES, SCHEDULE, icu_log=stays).unplanned["ICU"]
    assert unplanned.stays.tolist() == [0, 0.5, 0, 0, 0, 0.5]


def test_a_gap_in_the_log_does_not_thin_out_its_rates():
    stays = log(*weekly("elective surgery", "medical"), stay(-700, 3, "medical"))
    assert build_hospital(CASES, SCHEDULE, icu_log=stays).unplanned["ICU"].rate[0] == 1


def test_quotas_are_sized_for_requests_and_who_comes_without_one_is_unplanned():
    cases = CASES.assign(icu_requested=pd.array([False, True] * len(WEEKS), dtype="boolean"))
    hospital = build_hospital(cases, SCHEDULE)
    (specialty,) = hospital.specialties
    assert (specialty.icu_patients_per_cycle, specialty.ward_patients_per_cycle) == (1, 1)
    assert not specialty.icu_stays[:, 0].any()
    assert mean_beds(hospital, hospital.icus[0]) == pytest.approx(2 / 7)
    past = replay(hospital, cases, hospital.places().icu)
    assert (past.patients, past.actual, hospital.on_record.requests_known) == (14, 0, True)


def test_a_column_of_unknown_requests_changes_nothing():
    cases = CASES.assign(icu_requested=pd.array([None] * len(CASES), dtype="boolean"))
    hospital = build_hospital(cases, SCHEDULE)
    assert hospital.specialties[0].icu_stays[:, 0].tolist() == [2] * 14
    assert not hospital.on_record.requests_known


def test_cancelled_requests_are_on_record():
    cancelled = history(*(case("A", 0, cancelled=True) for _ in range(3)))
    cases = pd.concat([CASES, cancelled.assign(icu_requested=[True, True, False])])
    record = build_hospital(cases, SCHEDULE).on_record
    assert (record.cancelled, record.other_cancellations) == (2 / 16, 1)


@pytest.mark.parametrize(
    ("rooms", "own", "habits"),
    [("A", {}, True), (". A", {}, False), ("A", {"patients_per_cycle": 3}, False)],
)
def test_wishes_follow_the_history_only_under_its_blocks_and_volumes(rooms, own, habits):
    settings = HospitalSettings(specialties={"A": SpecialtySettings(**own)})
    hospital = build_hospital(CASES, schedule(rooms), settings)
    places = hospital.places().total[0]
    assert hospital.specialties[0].keeps_habits(places) == habits
    assert not hospital.specialties[0].keeps_habits(np.roll(places, 1))


def test_a_unit_is_found_with_its_umlauts_spelt_out():
    units = (
        replace(unit, name=name)
        for unit, name in zip(icus(None, None).units, ("ICU", "Gefäß-ITS"), strict=True)
    )
    settings = HospitalSettings(
        units=tuple(units), specialties={"A": SpecialtySettings(icu="Gefäß-ITS")}
    )
    stays = log(*weekly("elective surgery", "medical", unit="GEFAESS ITS"))
    hospital = build_hospital(CASES, schedule("A"), settings, icu_log=stays)
    assert hospital.unplanned["Gefäß-ITS"].rate[0] == 1


def test_each_stay_counts_for_its_own_unit():
    cases = pd.concat([CASES, history(*(case("B", 7 * w, icu=1) for w in WEEKS))])
    settings = replace(icus(None, None), specialties={"B": SpecialtySettings(icu="Heart")})
    stays = log(
        *weekly("elective surgery", "medical", unit="heart"), stay(0, 1, "medical", "", "X")
    )
    hospital = build_hospital(cases, schedule("A", "B"), settings, icu_log=stays)
    assert [hospital.unplanned[icu].rate[0] for icu in ("ICU", "Heart")] == [0, 1]
    assert "stays in X are left out" in warnings(hospital)
    assert "no stay in ICU" in warnings(hospital)


@pytest.mark.parametrize(
    ("stays", "settings", "words"),
    [
        ([], icus(), "has no stay"),
        ([stay(3, -2)], icus(), "ends on 2025-01-07, before it begins on 2025-01-09"),
        ([stay(400, 1)], icus(), r"\(2026-02-10 to 2026-02-10\) does not overlap the history"),
        (weekly(), icus(3, reserve=3), "reserve of 3 leaves no bed .* from 0 to 2"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(stays, settings, words):
    with pytest.raises(InputError, match=words):
        build_hospital(CASES, SCHEDULE, settings, icu_log=log(*stays))


@pytest.mark.parametrize(
    ("stays", "settings", "words"),
    [
        ([stay(400, 1, "medical")], icus(), "does not overlap the history"),
        ([stay(0, 1, "medical")], icus(), "rest on few days"),
        ([stay(day, 3, "medical") for day in range(90)], icus(4), "too small .* fill 3.3 beds"),
        (weekly(), icus(1), "counts as 0"),
        (weekly(), icus(), "by their dates alone"),
    ],
)
def test_what_is_doubtful_gets_a_warning(stays, settings, words):
    hospital = build_hospital(CASES, SCHEDULE, settings, icu_log=log(*stays))
    assert pd.Series(warnings(hospital)).str.contains(words).item()


def test_a_specialty_without_blocks_still_fills_its_icu():
    cases = pd.concat([CASES, history(*(case("B", 7 * w, icu=4) for w in WEEKS))])
    settings = replace(icus(3, 3), specialties={"B": SpecialtySettings(icu="Heart")})
    hospital = build_hospital(cases, SCHEDULE, settings)
    daily = daily_figures(hospital, hospital.places(), Options(weeks=2000), levels={"ICU": 2})
    assert daily["icus"]["Heart"]["mean_beds"] == pytest.approx(4 / 7, rel=0.1)
