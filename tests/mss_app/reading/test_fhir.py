import gzip
import json
from collections import Counter
from copy import deepcopy
from datetime import date
from random import Random
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from mss_app.reading import File, read_icu_log
from simulation import InputError
from tests.support.fhir import bundle, coded, encounter, location, ndjson, period

TODAY = date(2026, 4, 1)
PLACES = [location("ICU"), location("Ward 3")]
THROUGH = encounter("007", ("Ward 3", 1, 2), ("ICU", 2, 5), ("Ward 3", 5, 9))


def read(*resources, **options):
    return read_icu_log(File("a.ndjson", ndjson(*resources)), today=TODAY, **options)


def days(reading):
    return [
        (
            stay.case_id,
            stay.unit,
            stay.in_time.day,
            None if stay.out_time is pd.NaT else stay.out_time.day,
        )
        for stay in reading.stays.itertuples()
    ]


@pytest.mark.parametrize(
    "files",
    [
        [File("b.json", json.dumps(bundle(THROUGH, *PLACES), indent=2).encode("utf-8-sig"))],
        [File("b.json", json.dumps(bundle(THROUGH, *PLACES)).encode("utf-16"))],
        [File("b.json", json.dumps([*PLACES, THROUGH]).encode())],
        [File("e.ndjson.gz", gzip.compress(ndjson(THROUGH))), File("l", ndjson(*PLACES) + b"\r\n")],
    ],
)
def test_a_bundle_and_ndjson_give_the_same_stay(files):
    assert days(read_icu_log(files, today=TODAY)) == [("007", "ICU", 2, 5)]


def test_a_stay_that_a_part_lists_again_counts_once_and_under_the_whole():
    again = encounter("icu-1", ("ICU", 2, 5), partOf={"reference": "Encounter/e-007"})
    reading = read(again, THROUGH, *PLACES)
    assert (days(reading), reading.nights_warning) == ([("007", "ICU", 2, 5)], None)


def test_a_part_on_a_ward_hides_no_icu_stay():
    vague = encounter("x", ("Ward 3", 1, 9), partOf={"reference": "Encounter/e-007"})
    assert days(read(vague, THROUGH, *PLACES)) == [("007", "ICU", 2, 5)]


def test_a_bed_leads_to_its_ward_and_a_role_says_that_it_is_an_icu():
    ward = location("Station 12", type=[coded("ICU")])
    inside = [location("Bed", "bd", "Room"), location("Room", "ro", "Station-12")]
    stay = encounter("1", ("Bed", 2), period=period(2, 4))
    assert days(read(stay, ward, *inside)) == [("1", "Station 12", 2, 4)]


def test_german_department_contacts_are_one_case_by_their_account():
    def contact(number, start, end):
        places = [("bd", "Bett 4"), ("wa", "Intensivstation")]
        return encounter(
            number,
            type=[coded("abteilungskontakt", "http://fhir.de/CodeSystem/Kontaktebene")],
            account=[{"identifier": {"value": "F-1"}}],
            period=period(start, end),
            location=[{"physicalType": coded(k), "location": {"display": n}} for k, n in places],
        )

    assert days(read(contact("a", 1, 3), contact("b", 3, 6))) == [("F-1", "Intensivstation", 1, 6)]


def test_what_is_planned_withdrawn_or_an_older_version_does_not_count():
    others = [
        encounter(s, ("ICU", 1), status=s) for s in ("planned", "cancelled", "entered-in-error")
    ]
    older = encounter("007", ("ICU", 2), meta={"versionId": "9"})
    newer = THROUGH | {"meta": {"versionId": "10"}}
    assert days(read(*others, newer, older, *PLACES)) == [("007", "ICU", 2, 5)]


def test_utc_is_moved_into_the_hospitals_zone_or_else_warned_of():
    late = encounter("1", ("ICU", "2026-03-01T23:30:00Z"))
    assert days(read(late, *PLACES, zone=ZoneInfo("Europe/Berlin"))) == [("1", "ICU", 2, None)]
    assert "UTC" in str(read(late, *PLACES).warnings[0])


def test_missing_locations_are_never_passed_over_in_silence():
    with pytest.raises(InputError, match="Add the Location resources"):
        read(THROUGH)
    assert "2 of the stays" in str(read(THROUGH, PLACES[0]).warnings[0])


def test_wards_of_unknown_names_are_not_taken_for_icus():
    with pytest.raises(InputError, match="no stay in an ICU"):
        read(encounter("1", ("A", 1, 2)), location("A"))


def test_broken_json_is_refused_by_its_line():
    with pytest.raises(InputError, match="not valid JSON from line 3"):
        read_icu_log(File("a", ndjson(*PLACES) + b'\n{"resourceType": '))


def test_any_value_in_any_place_is_read_or_refused_with_a_reason():
    random, outcomes = Random(4), set()
    for _ in range(150):
        document = node = deepcopy(bundle(THROUGH, *PLACES))
        while True:
            key = random.choice(range(len(node)) if isinstance(node, list) else list(node))
            if not isinstance(node[key], dict | list) or random.random() < 0.15:
                break
            node = node[key]
        node[key] = random.choice([None, 5, "", "x", [], {}, [[1]], {"reference": "#"}, True])
        try:
            outcomes.add(len(read(document).stays))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {1, "refused"}


def test_the_mimic_sample_gives_each_icu_stay_once(shared):
    files = sorted(shared.glob("feeds/fhir/mimic-iv-demo/*"))
    reading = read_icu_log(files, today=date(2250, 1, 1))
    stays = reading.stays
    parts = [json.loads(line) for line in gzip.decompress(files[1].read_bytes()).splitlines()]
    wholes = map(json.loads, gzip.decompress(files[0].read_bytes()).splitlines())
    numbers = {f"Encounter/{each['id']}": each["identifier"][0]["value"] for each in wholes}
    found = Counter()
    for each in parts:
        start, end = (pd.Timestamp(each["period"][key][:19]) for key in ("start", "end"))
        own = stays[stays["case_id"] == numbers[each["partOf"]["reference"]]]
        moments = pd.date_range(start, end, periods=9)[1:-1]
        found[max(((own["in_time"] <= at) & (at < own["out_time"])).sum() for at in moments)] += 1
    # MIMIC also counts two neurological step-down units as ICUs. The reader names them as left out.
    assert (len(parts), found.keys()) == (140, {0, 1})
    assert found[0] <= 3
    assert "Neuro Stepdown" in str(reading.warnings)
    assert reading.nights_warning is None
