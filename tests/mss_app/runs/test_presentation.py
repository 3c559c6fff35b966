from io import BytesIO, StringIO, TextIOWrapper

import pytest
from django.utils import translation

from mss_app.runs.console.terminal import Terminal
from mss_app.runs.presentation.grid import schedule_grids
from mss_app.runs.presentation.plan_tables import quota_tables
from mss_app.runs.presentation.studies.generated import generated_exhibits
from mss_app.runs.presentation.words import PEAKS, difference, number


def texts(row):
    return [cell.text for cell in (row.head, *row.cells)]


@pytest.mark.parametrize(
    ("language", "value", "shown"),
    [("en-gb", -0.04, "0.0"), ("en-gb", -1234.56, "−1,234.6"), ("de", 1234.56, "+1.234,6")],
)
def test_numbers_follow_the_language_and_zero_has_no_sign(language, value, shown):
    with translation.override(language):
        assert number(value, 1, signed=True) == shown


def test_a_difference_agrees_with_the_rounded_figures():
    assert (number(8.34, 1), number(7.26, 1), difference(8.34, 7.26)) == ("8.3", "7.3", "−1.0")
    assert difference(7.26, 7.34) == "0.0"


def test_each_week_has_its_table_and_a_used_saturday_shows_in_all():
    first, second = quota_tables({"Cardiac": [1, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 3, 0]}, {})
    assert first.columns == ["Specialty", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Week"]
    assert second.caption == "ICU places, week 2"
    assert texts(second.totals) == ["All", "2", "0", "0", "0", "0", "3", "5"]


def test_a_grid_says_in_words_what_is_a_half_an_icu_block_or_moved():
    def block(room, part, icu):
        return {"room": room, "day": 0, "specialty": "Cardiac", "part": part, "icu": icu}

    blocks = [block("OR 10", "full", True), block("OR 2", "pm", False), block("OR 2", "am", True)]
    (grid,) = schedule_grids({"weeks": 1, "blocks": blocks}, {}, [], [{"after": blocks[0]}])
    assert [(room, [tile.note for tile in days[0]]) for room, days in grid.rooms] == [
        ("OR 2", ["morning · ICU block", "afternoon"]),
        ("OR 10", ["ICU block · moved"]),
    ]


def test_generated_hospitals_stand_beside_the_paper_where_it_has_the_policy():
    def changes(value, *policies):
        return {policy: dict.fromkeys(PEAKS, value) for policy in policies}

    ours, papers = changes(-0.05, "block-types", "quotas"), changes(-0.11, "block-types")
    table_6, figure_9, _total = generated_exhibits(
        {"study": "generated", "mean": ours, "deviation": ours, "instances": [{}]}
        | {"paper_mean": papers, "paper_deviation": papers}
        | {"sizes": [{"specialties": 4, "rooms": 8, "mean": ours}]}
    )
    assert [texts(row)[:2] for row in table_6.tables[0].rows] == [
        ["Current schedule with ICU blocks", "−5.0%"],
        ["in the paper", "−11.0%"],
        ["Current schedule with ICU quotas", "−5.0%"],
    ]
    assert [(trace["x"], trace["y"]) for trace in figure_9.chart["data"]] == [
        (["4/8"], [-0.05])
    ] * 2


def test_control_characters_never_reach_the_terminal():
    screen = StringIO()
    Terminal(screen).line("Card\x1b[2Jiac\r")
    assert screen.getvalue() == "Card [2Jiac \n"


def test_a_terminal_without_unicode_still_gets_the_figures():
    screen = TextIOWrapper(BytesIO(), encoding="ascii", write_through=True)
    Terminal(screen).line("“Herz” −5.0% γ")
    assert screen.buffer.getvalue().strip() == b'"Herz" -5.0% ?'
