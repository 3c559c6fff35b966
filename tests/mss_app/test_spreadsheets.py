import csv
import io
from datetime import date

import pytest
from openpyxl import load_workbook

from mss_app import spreadsheets
from mss_app.reading import File, read_quotas, read_schedule
from simulation.schedule import Block, Part, Schedule
from tests.support.exports import cases_of, read

FORMULAS = ["=1+1", "+Eyes", "-2+3", "@SUM(A1)", '=HYPERLINK("x")', "'=quoted", "＝1"]
WRITERS = [spreadsheets.write_csv, lambda rows: spreadsheets.write_xlsx({"Sheet": rows})]


def test_no_text_in_a_csv_file_starts_like_a_formula_but_numbers_keep_their_sign():
    content = spreadsheets.write_csv([[*FORMULAS, " =1", "\t=1"], [-1, date(2025, 2, 3), None]])
    texts, values = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert all(text.startswith("'") for text in texts)
    assert values == ["-1", "2025-02-03", ""]


def test_no_text_in_a_workbook_is_a_formula():
    sheet = load_workbook(io.BytesIO(spreadsheets.write_xlsx({"a/b": [FORMULAS]}))).active
    assert {cell.data_type for cell in sheet[1]} == {"s"}


@pytest.mark.parametrize("write", WRITERS)
def test_an_exported_history_reads_back_the_same(write):
    cases = cases_of(
        "007,ENT,2025-02-03,OR 1,elective,2,5",
        "008,ENT,2025-02-03,,emergency,1,",
        "009,ENT,2025-02-04,OR 1,elective,,,cancelled,No ICU bed",
        *(f"{n},ENT,2025-02-05,,elective,0,0" for n in range(len(FORMULAS))),
    )
    cases.loc[3:, "specialty"] = FORMULAS
    assert read(File("export", write(spreadsheets.history_rows(cases)))).cases.equals(cases)


SCHEDULE = Schedule(
    (
        Block("OR 1", 0, "Ob / Gyn", Part.MORNING),
        Block("OR 1", 0, "ENT", Part.AFTERNOON, icu=False),
        *(Block(name, 12, name) for name in FORMULAS),
    ),
    weeks=3,
)
QUOTAS = {
    name: [n, 0, 1, 0, 0, 0, 2, *[1] * 7] for n, name in enumerate([*FORMULAS, "Total joints"])
}


@pytest.mark.parametrize("write", WRITERS)
def test_an_exported_schedule_and_exported_quotas_read_back_the_same(write):
    assert read_schedule(File("export", write(spreadsheets.schedule_rows(SCHEDULE)))) == SCHEDULE
    assert read_quotas(File("export", write(spreadsheets.quota_rows(QUOTAS)))) == QUOTAS


def test_one_workbook_with_quotas_and_schedule_gives_each_reader_its_sheet():
    sheets = {
        "Quotas": spreadsheets.quota_rows(QUOTAS),
        "Schedule": spreadsheets.schedule_rows(SCHEDULE),
        "About": [["Version", 3], ["In force from", date(2025, 2, 3)]],
    }
    file = File("plan.xlsx", spreadsheets.write_xlsx(sheets))
    assert (read_quotas(file), read_schedule(file)) == (QUOTAS, SCHEDULE)
