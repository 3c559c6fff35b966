import pytest

from mss_app.reading import ReadingMapping, read_quotas, read_schedule
from simulation.messages import InputError
from tests.support.exports import HEADER, text_file, workbook

WEEK = {"1 0 ENT", "1 1 Eyes", "2 0 Eyes"}
TWO_WEEKS = {"1 0 ENT", "1 1 Eyes", "1 7 Eyes", "1 8 ENT"}
HALVES = {"1 0 ENT am", "1 0 Eyes pm", "1 1 ENT"}


def lines(text):
    return text_file(*text.split("//"))


def blocks(file, **options):
    return {
        f"{block.room.removeprefix('OR ')} {block.day} {block.specialty} {block.part}".removesuffix(
            " full"
        )
        for block in read_schedule(file, **options).blocks
    }


@pytest.mark.parametrize(
    "text",
    [
        "room,day,specialty//OR 1,Mon,ENT//OR 1,Tue,Eyes//OR 2,Mon,eyes",
        "Saalplan 2025////Wochentag;Saal;Fachabteilung//Montag;1;ENT//Di;1;Eyes//Mo.;2;Eyes",
        "Theatre,Weekday,Service,Session//1,Monday,ENT,All day//1,Tuesday,Eyes,//2,Mon,Eyes,full",
        "OR,Day,Specialty//1,1,ENT//1,2,Eyes//2,1,Eyes//2,2,closed",
        "Saal;Datum;Klinik//1;03.02.2025;ENT//1;04.02.2025;Eyes//2;03.02.2025;Eyes",
        "room,day,specialty//OR 1,Mon,ENT//OR 1,Tue,Eyes//OR 2,Mon,Eyes//Total,,3",
        "Room,Mon,Tue,Wed//OR 1,ENT,Eyes,//OR 2,Eyes,-,closed",
        "Gültig ab 01.01.2025;;////;Montag;Dienstag;Bemerkung//OR 1;ENT;Eyes;neu//OR 2;Eyes;frei;",
        "Site,Room,Mon,Tue//North,OR 1,ENT,Eyes//North,OR 2,Eyes,//Blocks,,2,1//Total,,2,1",
        "Room,Mon,Tue//OR 1,ENT,Eyes//OR 2,Eyes,////Legend,,//ENT,Ear nose and throat,",
        "Room,Mon,Tue//OR 1,ENT,Eyes//OR 2,Eyes,nicht belegt//Note:,Lists end at three,",
        "Room,M,T,W,T,F//OR 1,ENT,Eyes,,,//OR 2,Eyes,Wartung,,,",
        "Saal;03.02.2025;04.02.2025;05.02.2025//OR 1;ENT;Eyes;//OR 2;Eyes;;",
        "Room,Session day,Block owner//OR 1,Mon,ENT//OR 1,Tue,Eyes//OR 2,Mon,Eyes",
        "Valid from week 3//Room,Mo/Monday,Di/Tuesday//OR 1,ENT,Eyes//OR 2,Eyes,",
        "Tue,Mon,Room//Eyes,ENT,OR 1//,Eyes,OR 2",
        "Day,OR 1,OR 2//Monday,ENT,Eyes//Tuesday,Eyes,",
        "Specialty,Mon,Tue//ENT,OR 1,//Eyes,OR 2,OR 1",
    ],
)
def test_a_week_is_read_from_a_list_or_a_grid(text):
    assert blocks(lines(text)) == WEEK


@pytest.mark.parametrize(
    "text",
    [
        "week,room,day,specialty//1,1,Mon,ENT//1,1,Tue,Eyes//2,1,Mon,Eyes//2,1,Tue,ENT",
        "Woche;Saal;Tag;Fach//A;1;Mo;ENT//A;1;Di;Eyes//B;1;Mo;Eyes//B;1;Di;ENT",
        "KW;Saal;Tag;Fach//ungerade;1;Mo;ENT//ungerade;1;Di;Eyes//gerade;1;Mo;Eyes//gerade;1;Di;ENT",
        "room,day,specialty//1,1,ENT//1,2,Eyes//1,8,Eyes//1,9,ENT",
        "Room,Mon 1,Tue 1,Mon 2,Tue 2//1,ENT,Eyes,Eyes,ENT",
        "Room,W1 Mon,W1 Tue,W2 Mon,W2 Tue//1,ENT,Eyes,Eyes,ENT",
        ",Week 1,,Week 2,//Room,Mon,Tue,Mon,Tue//1,ENT,Eyes,Eyes,ENT",
        "Woche 1//Saal;Mo;Di//1;ENT;Eyes////Woche 2//Saal;Mo;Di//1;Eyes;ENT",
        "Week,Room,Mon,Tue//1,1,ENT,Eyes//2,1,Eyes,ENT",
        "Week,Day,OR 1//1,Mon,ENT//1,Tue,Eyes//2,Mon,Eyes//2,Tue,ENT",
        "Our 2-week cycle//Room,Mon,Tue//1,ENT,Eyes//Room,Mon,Tue//1,Eyes,ENT",
        "Room,Day 1,Day 2,Day 8,Day 9//1,ENT,Eyes,Eyes,ENT",
        "Saal;Mo (A);Di (A);Mo (B);Di (B)//1;ENT;Eyes;Eyes;ENT",
    ],
)
def test_several_weeks_are_read(text):
    assert blocks(lines(text)) == TWO_WEEKS


@pytest.mark.parametrize(
    "text",
    [
        "room,day,specialty,week//1,Mon,ENT,odd//1,Tue,Eyes,all",
        "Room,Mon,Tue//1,ENT (odd weeks),Eyes",
        "Saal;Mo;Di//1;ungerade KW: ENT / gerade KW: frei;Eyes",
    ],
)
def test_a_block_in_odd_weeks_makes_a_cycle_of_two(text):
    assert blocks(lines(text)) == {"1 0 ENT", "1 1 Eyes", "1 8 Eyes"}


def test_even_weeks_are_the_second_and_the_fourth_of_four():
    file = lines("room,day,specialty,week//1,Mon,ENT,even//1,Tue,Eyes,3")
    assert blocks(file) == {"1 7 ENT", "1 21 ENT", "1 15 Eyes"}


def test_a_workbook_may_have_a_sheet_for_each_week():
    first, second = (
        [["", "Mo", "Di"], ["OR 1", *names]] for names in (("ENT", "Eyes"), ("Eyes", "ENT"))
    )
    assert blocks(workbook({"Woche 2": second, "Woche 1": first})) == TWO_WEEKS


@pytest.mark.parametrize(
    "text",
    [
        "room,day,part,specialty//1,Mon,am,ENT//1,Mon,pm,Eyes//1,Tue,am,ENT//1,Tue,pm,ENT",
        "Saal;Tag;von;bis;Fach//1;Mo;8:00;12:00;ENT//1;Mo;12:00;16:00;Eyes//1;Di;8:00;16:00;ENT",
        "OR,Day,Start,End,Service//1,Mon,7:30 AM,12:00 PM,ENT//1,Mon,12:00 PM,5:00 PM,Eyes"
        "//1,Tue,7:30 AM,5:00 PM,ENT",
        "Room,Mon,Tue//1,ENT / Eyes,ENT",
        "Room,Mon,Tue//1,ENT/Eyes,ENT",
        "Room,Mon,Tue//1,ENT + Eyes,ENT",
        "Room,Mon,Tue//1,ENT (half day) / Eyes ½,ENT",
        "Saal;Tag;Fach;Anteil//1;Mo;ENT;0,5//1;Mo;Eyes;0,5//1;Di;ENT;1",
        'Room,Mon,Tue//1,"AM: ENT\nPM: Eyes",ENT',
        "Saal;Mo;Di//1;Eyes (nachm.), ENT (vorm.);ENT",
        "Room,Mon AM,Mon PM,Tue AM,Tue PM//1,ENT,Eyes,ENT,ENT",
        "Room,Mon,,Tue,//,AM,PM,AM,PM//1,ENT,Eyes,ENT,ENT",
        "Room,Session,Mon,Tue//1,AM,ENT,ENT//,PM,Eyes,ENT",
        "Saal;Mo;Di//1 vormittags;ENT;ENT//1 nachmittags;Eyes;ENT",
    ],
)
def test_half_days_are_read(text):
    assert blocks(lines(text), known=["ENT", "Eyes"]) == HALVES


def test_merged_cells_span_days_and_halves():
    across = [["Room", "Mon", "Tue", "Wed"], ["OR 1", "ENT", None, "Eyes"]]
    assert blocks(workbook({"Plan": across}, ["B2:C2"])) == {"1 0 ENT", "1 1 ENT", "1 2 Eyes"}
    down = [["Room", "Mon", "Tue"], ["OR 1", "ENT", "ENT"], [None, "Eyes", None]]
    assert blocks(workbook({"Plan": down}, ["A2:A3", "C2:C3"])) == HALVES


def test_a_name_with_a_slash_stays_whole():
    assert blocks(lines("Room,Mon,Tue//1,Ob/Gyn,ENT")) == {"1 0 Ob/Gyn", "1 1 ENT"}


def test_a_remark_behind_a_known_specialty_is_no_part_of_its_name():
    file = lines("Room,Mon,Tue//1,ENT (new list),Eyes*//2,Eyes - Dr Roe,")
    assert blocks(file, known=["ENT", "Eyes"]) == WEEK
    assert "1 0 ENT (new list)" in blocks(file, known=["ENT", "ENT (new list)"])


def test_codes_lead_to_the_historys_specialties():
    mapping = ReadingMapping(specialties={"hno": "ent"})
    found = blocks(lines("Saal;Mo;Di//1;HNO;EYES//2;Eyes;"), mapping=mapping, known=["ENT", "Eyes"])
    assert found == WEEK


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("room,day,specialty//OR 1,Mon,ENT//OR 1,Mon,Eyes", "OR 1 is given twice on Monday"),
        ("room,day,specialty//OR 1,Mnday,ENT", "row 2: “Mnday” is not a day"),
        ("Room,Mon,Tusday,Wed//1,ENT,ENT,ENT", "“Tusday” is not a day"),
        ("Room,Mon,Tue,Wensday//1,ENT,ENT,ENT", "“Wensday” is not a day"),
        ("Room,Mnday,Tue,Wed//1,ENT,ENT,ENT", "“Mnday” is not a day"),
        ("room,day,specialty//OR 1,Mon,ENT//,Tue,Eyes", "row 3: The room is missing"),
        ("room,day//OR 1,Mon", "“Specialty”"),
        ("Room,Mon,Tue//OR 1,ENT,ditto", "“ditto” is no specialty"),
        ("Room,Mon,Tue//OR 1,,", "gives no room"),
        ("week,room,day,specialty//1,1,Mon,ENT//5,1,Mon,ENT", "covers 5 weeks"),
        ("Specialty,Mon,Tue//ENT,2,1//Eyes,0,1", "numbers by specialty"),
        (f"{HEADER}//1,ENT,2025-02-03,OR 1,elective,0,1", "is a history"),
    ],
)
def test_a_schedule_that_cannot_be_used_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=rf"export\.csv.*{cause}"):
        read_schedule(lines(text))


@pytest.mark.parametrize(
    "text",
    [
        "specialty,Mon,Tue,Wed//ENT,2,0,1//Eyes,,1,-",
        "Kontingente////Klinik;Mo;Di;Mi;Summe//ENT;2,0;0;1;3//Eyes;0;1;0;1//Summe;2;1;1;4",
        "Service,Day,ICU beds//ENT,Mon,2//ENT,Wed,1//Eyes,Tue,1",
        "specialty,day,quota//ENT,Mon,2//ENT,Wed,1//Eyes,Tue,1",
        "Tag;ENT;Eyes;Gesamt//Montag;2;0;2//Dienstag;0;1;1//Mittwoch;1;0;1//Summe;3;1;4",
    ],
)
def test_quotas_are_read_from_a_list_or_a_grid(text):
    assert read_quotas(lines(text)) == {"ENT": [2, 0, 1, 0, 0, 0, 0], "Eyes": [0, 1, 0, 0, 0, 0, 0]}


def test_a_name_with_a_footnotes_mark_keeps_its_quotas():
    quotas = read_quotas(lines("specialty,Mon,Tue,Wed//*ENT,2,0,1//Eyes,0,1,0//* on trial"))
    assert [sum(places) for places in quotas.values()] == [3, 1]


def test_one_weeks_quotas_fill_a_longer_cycle():
    quotas = read_quotas(lines("specialty,Mon,Tue//ent,2,1"), known=["ENT"], cycle_days=14)
    assert quotas == {"ENT": [2, 1, 0, 0, 0, 0, 0] * 2}


@pytest.mark.parametrize(
    ("row", "cause"),
    [("ENT,1.5,1", "whole number"), ("ENT,-1,1", "whole number"), ("ENT,1,1//ent,1,1", "second")],
)
def test_quotas_that_cannot_be_used_are_refused_with_their_row(row, cause):
    with pytest.raises(InputError, match=rf"row \d.*{cause}"):
        read_quotas(lines(f"specialty,Mon,Tue//{row}"))
