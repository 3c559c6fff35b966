import re
from dataclasses import replace
from datetime import date

import pytest

from quotas import Limits, PinnedBlock, PlaceLimit, SettingsFile, read_settings, settings_text
from simulation.messages import InputError
from simulation.schedule import Part
from simulation.settings import ICU_STAFFING, HospitalSettings, SpecialtySettings, Unit
from tests.support.small_hospitals import at_random, schedule

TWO_WEEKS = schedule("A A/B B . . . . A B", "B", weeks=2)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "settings.toml").write_bytes(text.encode(encoding))
        return read_settings(path)

    return read


def test_an_empty_file_is_as_good_as_none(read):
    assert read("").hospital == SettingsFile().hospital == HospitalSettings()
    assert read("").limits(TWO_WEEKS) == SettingsFile().limits(TWO_WEEKS) == Limits()


def test_a_unit_inherits_what_it_does_not_state(read):
    settings = read("""
        icu = { patients_per_nurse = 2, beds = 12 }
        [units.Heart]
        kind = "ICU"
        routine_hours = { Sun = 0.1, "Sat-Sun" = [0.5, 0.5, 0.25] }
    """).hospital
    usual = replace(ICU_STAFFING, patients_per_nurse=(2, 2, 2))
    hours = (*ICU_STAFFING.routine_hours[:5], (0.5, 0.5, 0.25), (0.1, 0.1, 0.1))
    assert settings.icu_staffing == usual
    assert settings.units == (Unit("Heart", True, replace(usual, routine_hours=hours), 12),)


def test_beds_alone_describe_the_one_shared_icu(read):
    assert read("icu.beds = 18").hospital.units == (Unit("ICU", True, ICU_STAFFING, 18),)


def test_written_settings_are_read_back_unchanged(read):
    settings = HospitalSettings(
        units=at_random(0).units,
        specialties={'Gefäße "B" \\ 2': SpecialtySettings("ICU", None, 4.5, 1, 3, "A")},
        week_one=date(2025, 1, 6),
    )
    assert read(settings_text(settings)).hospital == settings


def test_the_sample_limits_of_a_written_file_work_once_uncommented(read):
    text = re.sub(r"^# (?=\[|\w+ =)", "", settings_text(HospitalSettings(), "A"), flags=re.M)
    assert read(text).limits(TWO_WEEKS).places == (PlaceLimit("A", (4, 11), maximum=0),)


def test_every_kind_of_limit_is_read_onto_the_days_of_the_cycle(read):
    limits = read("""
        [limits]
        max_moved_blocks = 1.5
        daily_icu_total = { "Mon 2" = 1, "Mon-Tue" = 4 }
        rooms_per_day = 2
        [[limits.pinned_blocks]]
        room = "OR 1"
        day = "Tue 1"
        specialty = "B"
        part = "pm"
        type = "ward"
        [limits.specialties.A]
        no_icu_days = "tuesday"
        min_places = 1
        rooms = ["OR 1"]
        max_blocks_per_day = 2
        [limits.specialties.B]
        quota = { "Wed 1" = 2 }
        max_places = 3
    """).limits(TWO_WEEKS)
    assert limits == Limits(
        pinned_blocks=(PinnedBlock("OR 1", 1, "B", Part.AFTERNOON, icu=False),),
        places=(
            PlaceLimit("A", (1, 8), maximum=0),
            PlaceLimit("A", (0, 1, 7), minimum=1),
            PlaceLimit("B", (2,), 2, 2),
            PlaceLimit("B", tuple(range(14)), maximum=3),
        ),
        daily_icu_total={0: 4, 1: 4, 7: 1, 8: 4},
        rooms={"A": ("OR 1",)},
        max_moved_blocks=1.5,
        max_blocks_per_day={"A": 2},
        rooms_per_day=dict.fromkeys((0, 1, 2, 7, 8), 2),
    )


def test_the_reading_section_is_handed_on_as_it_stands(read):
    assert read('reading.columns.OP = "room"').reading == {"columns": {"OP": "room"}}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor_is_read(read, encoding):
    settings = read('[specialties."Gefäße"]\r\nmax_per_block =\xa02', encoding).hospital
    assert settings.specialties == {"Gefäße": SpecialtySettings(max_per_block=2)}


def test_an_old_code_page_is_refused_with_its_line(read):
    with pytest.raises(InputError, match="Line 2 is not UTF-8"):
        read("\n# Gefäße", "cp1252")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: The file cannot be opened"):
        read_settings(tmp_path / "absent.toml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[wieghts]", "no setting wieghts. Did you mean “weights”?"),
        ("icu.patient_per_nurse = 2", "no setting icu.patient_per_nurse."),
        ("icu.patients_per_nurse = [2, 0, 3]", "icu.patients_per_nurse[2] must be a number from"),
        ("icu.patients_per_nurse = [2, 3]", "three for the early, late and night shift"),
        ("ward.shift_hours = nan", "ward.shift_hours must be a number from 1 to 24"),
        ("weights.nurses = 2,5", "not valid TOML"),
        ("weights.nurses = true", "weights.nurses must be a number"),
        ("weights = { nurses = 0, physicians = 0 }", "weights.nurses must be above 0"),
        ("weights = 3", "weights must be a table"),
        ("week_one = 'soon'", "week_one must be a date"),
        ("units.Heart.beds = 3", "units.Heart.kind is missing"),
        (
            "specialties.'A b'.max_per_block = 2.5",
            'specialties."A b".max_per_block must be a whole',
        ),
        ("limits.specialties.A.no_icu_day = 'Fri'", "Did you mean “no_icu_days”?"),
        ("limits.specialties.A.no_icu_days = ['Fry']", "names the day “Fry”"),
        ("limits.daily_icu_total.'Mon 3' = 1", "names week 3"),
        ("limits.specialties.Z.min_places = 1", "“Z”, which is not in the schedule"),
        ("limits.specialties.A.rooms = ['OR 3']", "“OR 3”, which is not in the schedule"),
        pytest.param("a = " + "[" * 5000, "not valid TOML", id="deep"),
        pytest.param("#" * 1_000_001, "too large", id="huge"),
    ],
)
def test_an_unknown_key_or_an_impossible_value_is_refused_by_name(read, text, words):
    with pytest.raises(InputError, match=r"settings\.toml: .*" + re.escape(words)):
        read(text).limits(TWO_WEEKS)
