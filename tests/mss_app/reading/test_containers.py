import io
import zipfile
from datetime import datetime, time

import pytest

from mss_app.reading import File, UnusableHistory, read_history
from mss_app.reading.containers import files
from tests.support.exports import HEADER, days, read, refusal, stays, text_file, warnings, workbook

LINES = (
    HEADER,
    "007,Gefäßchirurgie,2025-02-03,OR 1,elective,1,8",
    "008,HNO,2025-02-04,,elective,0,2",
)
ROWS = [line.split(",") for line in LINES]


def assert_read(*exports):
    reading = read(*exports)
    assert reading.cases["case_id"].tolist() == ["007", "008"]
    assert reading.cases["specialty"].tolist() == ["Gefäßchirurgie", "HNO"]
    assert stays(reading) == [(1, 8), (0, 2)]
    assert reading.skipped == []


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings_make_no_difference(encoding, end):
    assert_read(text_file(*LINES, encoding=encoding, end=end))


@pytest.mark.parametrize("separator", [";", "\t", "|", ", ", " | ", "^"])
def test_the_separator_is_found(separator):
    assert_read(text_file(*(separator.join(row) for row in ROWS)))


def test_a_sep_line_names_the_separator_and_has_no_row_number():
    file = text_file("sep=#", *("#".join(row) for row in ROWS))
    assert_read(file)
    assert read(file).findings.layouts[0].header_row == 1


@pytest.mark.parametrize(
    ("name", "encoding"), [("Chirurgia ogólna płuc", "cp1250"), ("Сердечная хирургия", "cp1251")]
)
def test_a_rarer_code_page_is_read_with_a_warning(name, encoding):
    reading = read(text_file(HEADER, f"1,{name},2025-02-03,,elective,1,1", encoding=encoding))
    assert reading.specialties == [name]
    assert encoding in warnings(reading)


def test_a_stray_byte_does_not_garble_the_accents_on_its_line():
    content = f"{HEADER},note\n{LINES[1]},Größe é\n{LINES[2]},\n".encode()
    assert_read(File("export.csv", content.replace("é".encode(), b"\xe9")))


def test_quoted_cells_may_hold_separators_quotes_and_line_breaks():
    assert_read(
        text_file(f"{HEADER},note", f'{LINES[1]},"a, b\nand ""c"""', f'{LINES[2]},5" incision')
    )


def test_a_quote_that_swallows_rows_is_refused():
    assert "never closed" in refusal(f"{HEADER},note", f'{LINES[1]},"open', f"{LINES[2]},x")


def test_the_content_decides_the_format_and_not_the_name():
    assert_read(workbook({"Data": ROWS}, name="export.csv"))
    assert_read(text_file(*LINES, name="export.xlsx"))


def test_the_right_sheets_are_found_and_joined():
    notes = [["Report of the theatre department"], ["Specialty", "Cases"], ["HNO", 1]]
    assert_read(workbook({"Read me": notes, "Jan": ROWS[:2], "Empty": [], "Feb": ROWS[::2]}))


def test_several_files_of_different_forms_are_joined():
    german = text_file("Fall;Klinik;OP-Tag;ITS-Tage;Entlassung", "008;HNO;4. Feb 25;;6. Feb 25")
    assert_read(workbook({"Data": ROWS[:2]}), german)


def test_a_workbooks_typed_cells_are_read():
    header = ["Case", "Specialty", "Date", "Start time", "ICU hours", "Discharge", "Emergency"]
    row = [4711, "ENT", datetime.fromisoformat("2025-02-03"), time(8, 30), 36.5, 45698, True]
    reading = read(workbook({"Data": [header, row]}))
    assert (days(reading), stays(reading)) == (["2025-02-03"], [(2, 5)])
    assert reading.cases[["case_id", "emergency"]].to_numpy().tolist() == [["4711", True]]


def test_merged_cells_apply_to_every_row_that_they_cover():
    rows = [*ROWS[:2], ["008", None, None, "", "elective", 0, 2]]
    reading = read(workbook({"Data": rows}, merged=["B2:B3", "C2:C3"]))
    assert (reading.specialties, days(reading)) == (["Gefäßchirurgie"], ["2025-02-03"] * 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\r\n \r\n", "is empty"),
        (HEADER.encode(), "no rows below"),
        (b"%PDF-1.7\n1 0 obj", "CSV or XLSX"),
        (b"<html><frameset><frame src=sheet001.htm>", "CSV or XLSX"),
        (b"PK\x03\x04broken", "CSV or XLSX"),
        (b"\xd0\xcf\x11\xe0broken", "CSV or XLSX"),
        ("\n".join(LINES[1:]).encode(), "no row of column names"),
    ],
)
def test_what_is_no_history_is_refused_with_its_name_and_the_cause(content, cause):
    message = refusal(File("upload.csv", content))
    assert "upload.csv" in message
    assert cause in message


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(UnusableHistory, match="cannot be opened"):
        read_history(tmp_path / "missing.csv")


def test_a_file_past_the_size_limit_is_refused_without_being_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(files.MAX_BYTES + 1)
    with pytest.raises(UnusableHistory, match="larger than 200 MB"):
        read_history(tmp_path / "huge.csv")


def test_too_many_rows_or_columns_are_refused():
    assert "2000000 rows" in refusal(File("long.csv", b"1\n" * (files.MAX_ROWS + 2)))
    assert "1000 columns" in refusal(HEADER + ",x" * files.MAX_COLUMNS, LINES[1])


def test_a_workbook_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", files.MEGABYTE)
    content = io.BytesIO(workbook({"Data": ROWS}).content)
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * files.MEGABYTE)
    assert "unpacks to more than 1 MB" in refusal(File("packed.xlsx", content.getvalue()))


def test_a_stray_cell_in_a_sheets_far_corner_is_refused_before_it_fills_the_memory():
    far = [*ROWS, *[[]] * 5000, {"XFD": "stray"}]
    assert "stray cells" in refusal(workbook({"Data": far}))


def test_thousands_of_empty_columns_are_no_reason_to_refuse():
    assert_read(text_file(*(line + "," * 16_000 for line in LINES)))


def test_enormous_cells_are_cut_short_and_refused():
    digits = "1" * 100_000
    assert "not a date" in refusal(HEADER, f"1,ENT,{digits}x,,{'( ' * 50_000},{digits}x,1")


def test_a_sheet_without_column_names_continues_the_one_before():
    reading = read(workbook({"Sheet1": ROWS[:2], "Sheet2": ROWS[2:]}))
    assert reading.cases["case_id"].tolist() == ["007", "008"]


def test_a_sheet_of_dated_rows_is_not_left_out_in_silence():
    other = [["A", "B"], *[["ENT", "2025-02-03"]] * 5]
    reading = read(workbook({"Data": ROWS, "More": other, "Notes": [["Printed", "2025-07-01"]]}))
    (left_out,) = (text for text in map(str, reading.warnings) if "left out" in text)
    assert "[More]" in left_out


def test_one_workbook_may_hold_the_surgeries_and_the_movements():
    surgeries = [["Case", "Service", "Date", "Urgency"], ["1", "ENT", "2025-02-03", "elective"]]
    movements = [
        ["Case", "Service", "Unit", "Start", "End"],
        ["1", "ENT", "Ward", "2025-02-01 10:00", "2025-02-03 09:00"],
        ["1", "ENT", "ICU", "2025-02-03 12:00", "2025-02-05 10:00"],
        ["1", "ENT", "Ward", "2025-02-05 10:00", "2025-02-08 10:00"],
    ]
    file = workbook({"Surgeries": surgeries, "Movements": movements})
    reading = read_history(file, movements=file)
    assert (days(reading), stays(reading)) == (["2025-02-03"], [(2, 3)])


def test_a_case_counts_once_though_a_spreadsheet_has_dropped_its_zeros():
    reading = read(workbook({"Data": ROWS}), workbook({"Data": [ROWS[0], [7, *ROWS[1][1:]]]}))
    assert sorted(reading.cases["case_id"]) == ["007", "008"]


def test_lines_that_a_spreadsheet_saved_as_one_cell_each_are_split():
    reading = read(f'"{HEADER}"', '"1,""Ear, nose"",2025-02-03,,elective,0,1"')
    assert reading.specialties == ["Ear, nose"]
