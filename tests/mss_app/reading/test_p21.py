import csv
import json
import random

import pytest

from mss_app.reading import Balance, File, UnusableHistory, read_history, read_icu_log
from mss_app.reading.p21.departments import name_of
from tests.support.exports import Delivery, days, read, refusal, stays, warnings, zipped

WARD = [("HA2200", "N", (2, 7), (6, 12))]
OPERATION = [("5-604.52", (2, 9))]
HEART = [
    ("HA0300", "N", (0, 9), (2, 7)),
    ("HA2100", "N", (2, 7), (2, 14)),
    ("HA3600", "J", (2, 14), (5, 10)),
    ("HA2100", "N", (5, 10), (9, 12)),
]
MEDICAL = [("HA0100", "J", (1, 22), (3, 10)), ("HA0100", "N", (3, 10), (8, 10))]


def usual():
    return Delivery().add(HEART, [("1-275.0", (1, 9)), ("5361.13", (2, 8))]).add(MEDICAL)


def with_ordinary_cases(delivery):
    for _ in range(40):
        delivery.add(WARD, OPERATION)
    return delivery


def test_a_delivery_gives_the_history_and_the_icu_log_as_files_a_zip_or_a_folder(tmp_path):
    files = usual().files()
    contents = {file.name: file.content for file in files} | {"ICD.csv": b"\x1f\x8bnever opened"}
    for name, content in contents.items():
        (tmp_path / name.lower()).write_bytes(content)
    renamed = [File(f"{n}.txt", file.content) for n, file in enumerate(files)]
    for source in (
        files[::-1],
        renamed,
        zipped({f"2025/{k}": v for k, v in contents.items()}),
        tmp_path,
    ):
        reading = read_history(source)
        assert (reading.specialties, days(reading)) == (["Herzchirurgie"], ["2025-03-03"])
        assert (stays(reading), reading.warnings) == ([(3, 4)], [])
        assert reading.icu_log["admission_type"].tolist() == ["medical", "elective surgery"]
        assert reading.balance == Balance(used=3, without_surgery=2)
        assert read_icu_log(source).stays.equals(reading.icu_log)


def test_column_names_are_matched_without_case_hyphens_and_spaces():
    delivery = usual()
    for lines in delivery.lines.values():
        lines[0] = lines[0].upper().replace("-", " ")
    assert stays(read(*delivery.files())) == [(3, 4)]


def test_the_earliest_operation_counts_but_no_additional_code_and_no_excluded_one():
    codes = [("5-984", (0, 9)), ("8-930", (0, 9)), ("5-361.13", (4, 9)), ("5-311.1", (2, 8))]
    files = Delivery().add(HEART, codes).add(MEDICAL, [("5-93a", (2, 9))]).files()
    assert (days(read(*files)), read(*files).further_surgeries) == (["2025-03-03"], 1)
    assert days(read(*files, excluded_ops=["5311"])) == ["2025-03-05"]


@pytest.mark.parametrize(
    ("departments", "operated", "specialty"),
    [
        (HEART, (1, 9), "Kardiologie"),
        (HEART, (2, 7), "Herzchirurgie"),
        (HEART, (2, 0), "Herzchirurgie"),
        (
            [
                ("HA0100", "N", (0, 9), (0, 20)),
                ("HA2136", "J", (0, 20), (3, 9)),
                ("BA1800", "N", (3, 9), (5, 9)),
            ],
            (2, 9),
            "Gefäßchirurgie",
        ),
        (
            [("HA0001", "N", (0, 9), (2, 20)), ("HA1600", "N", (2, 20), (5, 9))],
            (2, 9),
            "Unfallchirurgie",
        ),
        ([("HA3600", "J", (2, 7), (3, 9))], (2, 9), "Intensivmedizin"),
        ([("HA1599", "N", (2, 7), (3, 9))], (2, 9), "Allgemeine Chirurgie (1599)"),
    ],
)
def test_the_specialty_is_the_nearest_department_that_is_no_icu(departments, operated, specialty):
    assert read(*Delivery().add(departments, [("5-361", operated)]).files()).specialties == [
        specialty
    ]


@pytest.mark.parametrize("text", ["2100", "ha2100", "Herzchirurgie"])
def test_a_department_can_be_renamed_by_its_code_or_name(text):
    assert read(*usual().files(), specialties={text: "Cardiac"}).specialties == ["Cardiac"]


@pytest.mark.parametrize("code", ["3601", "1536", "2050", "2150"])
@pytest.mark.parametrize("flag", ["", "N"])
def test_where_no_stay_is_flagged_the_intensive_care_departments_count(code, flag):
    departments = [(f"HA{code}", flag, (2, 7), (4, 9)), ("HA2200", flag, (4, 9), (6, 9))]
    assert stays(read(*Delivery().add(departments, OPERATION).files())) == [(2, 2)]


def test_emergencies_are_told_by_occasion_or_reason_and_companions_and_psychiatry_go():
    delivery = Delivery().add(WARD, OPERATION).add(WARD, OPERATION, occasion="N")
    delivery.add(WARD, OPERATION, reason="0107").add(HEART, OPERATION, occasion="B")
    reading = read(*delivery.add(HEART, OPERATION, billing="PSY").files())
    assert reading.cases["emergency"].tolist() == [False, True, True]
    assert (reading.icu_log, reading.balance) == (None, Balance(out_of_scope=6))


def test_hour_24_belongs_to_its_day():
    departments = [("HA3600", "J", (2, 7), "202503052430"), ("HA2200", "N", (4, 24), (6, 24))]
    assert stays(read(*Delivery().add(departments, OPERATION).files())) == [(2, 2)]


def test_odd_values_skip_their_case_with_a_reason_and_nothing_else_is_kept():
    delivery = Delivery().add(WARD, [("5-604", "2025")]).add(WARD, [("5-604", (30, 9))])
    delivery.add([("XY12", "J", (2, 7), (6, 12))], OPERATION).add(WARD, [("what", (2, 9))])
    delivery.add([("HA2200", "N", (2, 7), "soon")], OPERATION)
    reading = read(*with_ordinary_cases(delivery).files())
    causes = ("“2025” in the column “OPS-Datum”", "outside", "no department", "“soon”")
    assert [row.row for row in reading.skipped] == [2, 3, 4, 6]
    assert all(c in str(row.reason) for c, row in zip(causes, reading.skipped, strict=True))
    assert "valid OPS code, and were left out: rows 5" in warnings(reading)
    assert reading.balance == Balance(skipped=4)
    assert "86156" not in repr(reading.findings) + json.dumps(reading.to_json())


def test_icu_days_of_which_the_departments_know_nothing_are_used_and_pointed_out():
    delivery = Delivery().add(WARD, OPERATION).add(WARD)
    added = (";Verweildauer-intensiv", ";1,75", ";3")
    delivery.lines["FALL.csv"] = list(map(str.__add__, delivery.lines["FALL.csv"], added))
    reading = read(*delivery.files())
    assert (stays(reading), reading.balance) == ([(2, 2)], Balance(used=2, overruled=3))
    assert "2 of the cases have ICU days in FALL.csv" in warnings(reading)


@pytest.mark.parametrize(("kept", "missing"), [(2, "OPS.csv"), (1, "FAB.csv, OPS.csv")])
def test_a_delivery_that_lacks_a_file_says_which(kept, missing):
    assert f"§21 delivery, which lacks {missing}." in refusal(*usual().files()[:kept])


def test_a_delivery_that_lacks_a_column_or_any_operation_is_refused():
    delivery = usual()
    delivery.lines["OPS.csv"][0] = delivery.lines["OPS.csv"][0].replace("OPS-Datum", "Wann")
    assert "OPS.csv has no column “OPS-Datum”" in refusal(*delivery.files())
    assert "gives no operation" in refusal(*Delivery().add(MEDICAL, [("8-980", (2, 9))]).files())


@pytest.mark.parametrize("is_cut", [True, False])
def test_the_thin_ends_of_a_delivery_are_noticed_and_can_be_left_out(is_cut):
    chance, delivery = random.Random(1), Delivery()
    for day in list(range(-60, 120)) * 4:
        end = day + 1 + int(chance.expovariate(1 / 8))
        if not is_cut or 0 <= end < 120:
            delivery.add([("HA2100", "J", (day, 7), (end, 9))], [("5-361", (day, 9))])
    whole, trimmed = read(*delivery.files()), read(*delivery.files(), complete_weeks=True)
    assert list(whole.findings.offers) == ["complete_weeks"] * is_cut

    def per_day(reading):
        return len(reading.cases) / ((reading.period[1] - reading.period[0]).days + 1)

    assert per_day(trimmed) > 3.9
    assert (per_day(whole) < 3.5) == is_cut
    assert (trimmed.balance.total, trimmed.balance.left_out) == (whole.balance.total, 0)


def test_the_sample_delivery_gives_the_sample_history_and_its_medical_stays(shared):
    expected = json.loads((shared / "files/expected.json").read_text("utf-8"))
    expected["specialties"][name_of("2400")] = expected["specialties"].pop("Gynäkologie")
    found = read_history(shared / "feeds/p21/invented.zip").to_json()
    assert found["specialties"] == {
        k: {**v, "cancelled": 0} for k, v in expected["specialties"].items()
    }
    assert (found["first"], found["last"]) == (expected["first"], expected["last"])
    assert found["icu_log"]["admission_types"]["medical"] == 20
    assert found["skipped"] == found["warnings"] == []


def test_the_sample_with_odd_values_gives_reasons(shared):
    with pytest.raises(UnusableHistory, match="gives no operation") as refused:
        read_history(shared / "feeds/p21/aktin")
    assert len({row.reason.template for row in refused.value.findings.skipped}) >= 3


def test_the_departments_have_their_official_names(shared):
    with (shared / "feeds/p21/fachabteilungen.csv").open(encoding="utf-8") as file:
        official = {row["code"]: row["name"] for row in csv.DictReader(file, delimiter=";")}
    # Remarks on the law and on charges are no part of a name.
    assert {code: name_of(code) for code in official} == {
        code: name.partition(" (")[0] for code, name in official.items()
    }
