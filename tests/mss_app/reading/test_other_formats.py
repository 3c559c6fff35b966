"""Archives, OpenDocument, web pages and XML, and errors in cells."""

import gzip
import io
import quopri
import tarfile
from html import escape

import pytest

from mss_app.reading import File, read_history, read_quotas, read_schedule
from mss_app.reading.containers import files
from simulation.messages import InputError
from tests.support.exports import (
    HEADER,
    days,
    read,
    refusal,
    stays,
    text_file,
    warnings,
    workbook,
    zipped,
)
from tests.support.old_workbooks import old_error, old_formula, old_workbook

ROWS = [
    HEADER.split(","),
    ["007", "Gefäß & Herz", "2025-02-03", "OR 1", "elective", "1", "8"],
    ["008", "HNO", "2025-02-04", "", "elective", "0", "2"],
]
CSV = "\n".join(map(",".join, ROWS)).encode()
OPEN_DOCUMENT = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)
EXCEL = 'xmlns="{0}" xmlns:ss="{0}"'.format("urn:schemas-microsoft-com:office:spreadsheet")


def marked_up(row_tag, cell, rows=ROWS):
    """Cells that begin with < are taken as they are."""
    lines = ("".join(c if c[:1] == "<" else cell.format(escape(c)) for c in row) for row in rows)
    return "".join(f"<{row_tag}>{line}</{row_tag}>\n" for line in lines)


def html(rows=ROWS):
    return f"<table>{marked_up('tr', '<td>{}</td>', rows)}</table>"


def excel_2003(rows=ROWS):
    table = marked_up("Row", '<Cell><Data ss:Type="String">{}</Data></Cell>', rows)
    return (
        f'<?xml version="1.0"?><Workbook {EXCEL}><Worksheet ss:Name="A"><Table>{table}</Table>'
        "</Worksheet></Workbook>"
    ).encode()


def open_document(rows=ROWS, more=""):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    endless = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    table = marked_up("table:table-row", cell, rows) + more + endless
    return (
        f'<office:document-content {OPEN_DOCUMENT}><office:body><table:table table:name="A">'
        f"{table}</table:table></office:body></office:document-content>"
    ).encode()


def ods(*args):
    return zipped({"mimetype": b"application/ods", "content.xml": open_document(*args)})


def tarred():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as tar:
        member = tarfile.TarInfo("./export.csv")
        member.size = len(CSV)
        tar.addfile(member, io.BytesIO(CSV))
    return content.getvalue()


def records():
    rows = (zip(ROWS[0], row, strict=True) for row in ROWS[1:])
    body = ("".join(f"<{k}>{escape(v)}</{k}>" for k, v in row if v) for row in rows)
    return f"<NewDataSet><Table>{'</Table><Table>'.join(body)}</Table></NewDataSet>".encode()


FORMS = {
    "gzip": lambda: gzip.compress(CSV),
    "zip": lambda: zipped({"a/export.csv": CSV, "__MACOSX/a/._export.csv": b"\0\5"}).content,
    "workbook in a zip": lambda: zipped({"a.xlsx": workbook({"A": ROWS}).content}).content,
    "tar": tarred,
    "ods": lambda: ods().content,
    "flat ods": open_document,
    "html": lambda: f"<html><style>td {{}}</style><h1>Report</h1>{html()}".encode("cp1252"),
    "html in utf-16": lambda: html().encode("utf-16"),
    "html without end tags": lambda: html().replace("</td>", "").replace("</tr>", "").encode(),
    "html in a layout": lambda: f"<table><tr><td>Report<tr><td>{html()}</table>".encode(),
    "web archive": lambda: (
        b"MIME-Version: 1.0\nContent-Type: text/html\n"
        b"Content-Transfer-Encoding: quoted-printable\n\n" + quopri.encodestring(html().encode())
    ),
    "excel 2003": excel_2003,
    "xml records": records,
}


@pytest.mark.parametrize("form", FORMS)
def test_what_people_send_is_read_whatever_its_name(form):
    reading = read(File("export.xls", FORMS[form]()))
    assert reading.cases[["case_id", "specialty", "room"]].to_numpy().tolist() == [
        ["007", "Gefäß & Herz", "OR 1"],
        ["008", "HNO", ""],
    ]
    assert (stays(reading), reading.skipped, reading.warnings) == ([(1, 8), (0, 2)], [], [])


@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_is_cut_off_anywhere_gives_no_traceback(form):
    content = FORMS[form]()
    for end in range(1, len(content), len(content) // 7):
        try:
            assert len(read(File("export.xls", content[:end])).cases) <= 2
        except InputError as error:
            assert "export.xls" in str(error)  # noqa: PT017


def test_a_folder_is_read_and_its_other_files_are_named(tmp_path):
    for name, content in {"a.csv": CSV, "letter.pdf": b"%PDF-1.7", ".hidden": b"x"}.items():
        (tmp_path / name).write_bytes(content)
    reading = read_history(tmp_path)
    (warning,) = map(str, reading.warnings)
    assert (len(reading.cases), "left out" in warning, "letter.pdf" in warning) == (2, True, True)


def test_schedules_and_quotas_may_be_packed_or_web_pages_too():
    grid = html([["Room", "Mon", "Tue"], ["OR 1", '<td colspan="2">ENT</td>']]).encode()
    assert [block.day for block in read_schedule(zipped({"plan.xls": grid})).blocks] == [0, 1]
    quotas = File("quotas.gz", gzip.compress(b"specialty,Mon,Tue\nENT,1,2"))
    assert read_quotas(quotas)["ENT"][:3] == [1, 2, 0]
    with pytest.raises(InputError, match="several files"):
        read_schedule(zipped({"a.xls": grid, "b.xls": grid}))


@pytest.mark.parametrize(
    ("limit", "file", "cause"),
    [
        ("MAX_BYTES", lambda: File("a.gz", gzip.compress(bytes(2**21))), "more than 1 MB"),
        ("MAX_BYTES", lambda: zipped({"a": bytes(2**21)}), "more than 1 MB"),
        (
            "MAX_UNPACKED_BYTES",
            lambda: zipped(dict.fromkeys("abc", bytes(2**19))),
            "more than 1 MB",
        ),
        ("MAX_UNPACKED_BYTES", lambda: ods(ROWS, " " * 2**20), "more than 1 MB"),
        ("", lambda: zipped(dict.fromkeys(map(str, range(501)), b"")), "more than 500 files"),
        ("", lambda: zipped({}), "is empty"),
        ("", lambda: File("a.7z", b"7z\xbc\xaf\x27\x1c"), "use ZIP"),
    ],
)
def test_an_archive_comes_under_the_limits(monkeypatch, limit, file, cause):
    if limit:
        monkeypatch.setattr(files, limit, files.MEGABYTE)
    assert cause in refusal(file())


def test_archives_within_archives_and_passwords_are_refused():
    content = CSV
    for _ in range(4):
        content = gzip.compress(content)
    assert "within archives" in refusal(File("a.gz", content))
    locked = bytearray(zipped({"a.csv": CSV}).content)
    locked[locked.index(b"PK\1\2") + 8] |= 1
    assert "password" in refusal(File("a.zip", bytes(locked)))


def test_cells_that_repeat_or_span_without_end_are_refused_before_they_fill_the_memory():
    repeated = (
        '<table:table-row table:number-rows-repeated="999999"><table:table-cell '
        'table:number-columns-repeated="999"><text:p>1</text:p></table:table-cell></table:table-row>'
    )
    assert "stray cells" in refusal(ods(ROWS, repeated))
    spanning = html([*ROWS, ['<td rowspan="999999" colspan="999">1</td>']])
    assert "stray cells" in refusal(File("a.xls", spanning.encode()))


def test_an_entity_in_xml_brings_in_no_other_file(tmp_path):
    (tmp_path / "other").write_text("Secret")
    doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "other").as_uri()}">]><Workbook'
    content = excel_2003().replace(b"<Workbook", doctype.encode()).replace(b"HNO", b"HNO&e;")
    assert "Secret" not in str(read(File("a.xls", content)).specialties)


def test_typed_merged_and_skipped_cells_keep_their_columns():
    value = '<table:table-cell office:value-type="{0}" office:{1}value="{2}" {3}/>'.format
    first = [
        value("float", "", "7", ""),
        '<table:table-cell table:number-rows-spanned="2">'
        "<text:p>A<text:s/>B</text:p></table:table-cell>",
        value("date", "date-", "2025-02-03T08:00:00", ""),
        '<table:table-cell table:number-columns-repeated="2"/>',
        value("float", "", "2", 'table:number-columns-repeated="2"'),
    ]
    second = ["8", "<table:covered-table-cell/>", *ROWS[2][2:]]
    data = '<Cell {0}><Data ss:Type="{1}">{2}</Data></Cell>'.format
    excel = [
        [
            "7",
            data('ss:MergeDown="1"', "String", "A B"),
            data("", "DateTime", "2025-02-03T08:00:00.000"),
            data('ss:Index="6"', "Number", "2.0"),
            "2",
        ],
        ["8", data('ss:Index="3"', "String", "2025-02-04"), *ROWS[2][3:]],
    ]
    page = [
        ["7", '<td rowspan="2">A\n B</td>', "2025-02-03", "<td colspan=2>", "2", "2"],
        ["8", *ROWS[2][2:]],
    ]
    for content in (
        ods([ROWS[0], first, second]).content,
        excel_2003([ROWS[0], *excel]),
        html([ROWS[0], *page]).encode(),
    ):
        reading = read(File("a", content))
        assert (reading.specialties, days(reading)) == (["A B"], ["2025-02-03", "2025-02-04"])
        assert stays(reading) == [(2, 2), (0, 2)]


GOOD = [[f"9{n}", "ENT", "2025-02-05", "", "elective", "0", "1"] for n in range(40)]


def test_an_error_in_a_workbooks_cell_is_no_empty_cell():
    cells = ["#DIV/0!", "=A1+1", "#N/A"]
    rows = [[n, "ENT", "2025-02-03", "", "elective", cell, 1] for n, cell in enumerate(cells)]
    rows.append([5, "#REF!", "2025-02-03", "", "elective", 1, 1])
    reading = read(workbook({"Notes": [["=1/0"]], "Data": [[], ROWS[0], *rows, *GOOD]}))
    assert [(row.row, str(row.reason).split(" in the")[0]) for row in reading.skipped] == [
        (3, "“#DIV/0!”"),
        (4, "“#FORMULA WITHOUT VALUE!”"),
        (6, "The column “specialty” holds a spreadsheet's error."),
    ]


def test_an_error_in_the_other_spreadsheet_formats_is_no_empty_cell():
    def rows(cell):
        return [ROWS[0], [*ROWS[1][:5], cell, "1"], *GOOD]

    zero = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
    for content in (
        ods(rows(f"<table:table-cell {zero}><text:p>#WERT!</text:p></table:table-cell>")).content,
        ods(rows('<table:table-cell table:formula="of:=1+1"/>')).content,
        excel_2003(rows('<Cell><Data ss:Type="Error">#REF!</Data></Cell>')),
        excel_2003(rows('<Cell ss:Formula="=1+1"/>')),
    ):
        assert [row.row for row in read(File("a", content)).skipped] == [2]


def test_a_row_with_an_error_in_an_old_workbook_is_skipped_on_its_own_sheet_only():
    head = ["case_id", "specialty", "surgery_date", "icu_days", "ward_days"]
    first, second = (
        [head] + [[f"{sheet}{n}", "Cardiac", "2025-03-17", "1", "3"] for n in range(20)]
        for sheet in "AB"
    )
    first[1][3], first[2][3], first[3][3] = old_error(0x0F), old_formula(0x17), old_error(0x2A)
    second[1][3] = ""
    reading = read(old_workbook({"A": first, "B": second}))
    skipped = reading.to_json()["skipped"]
    assert [row["row"] for row in skipped] == [2, 3]
    assert "#VALUE!" in skipped[0]["reason"]
    assert "#REF!" in skipped[1]["reason"]
    assert (len(reading.cases), reading.balance.used) == (38, 36)


SURGERIES = "Fallnr;Fachabteilung;OP-Datum\n01;Herz;17.03.2025 09:00\n"
MOVES = (
    "Fallnr;Station;Von;Bis;{}\n"
    "01;K1;17.03.2025 13:00;20.03.2025 10:00;{}\n"
    "01;C2;20.03.2025 10:00;24.03.2025 10:00;{}\n"
)


@pytest.mark.parametrize(
    "column",
    [
        ("Stationsart", "Intensiv", "Normal"),
        ("Unit type", "ICU", "Ward"),
        ("Level of care", "Critical Care", "Step-down"),
    ],
)
def test_movements_in_the_historys_archive_may_name_the_kind_of_each_unit(column):
    files = {"OP.csv": SURGERIES.encode(), "Wege.csv": MOVES.format(*column).encode()}
    reading = read(zipped(files))
    assert reading.cases[["icu_nights", "ward_nights"]].to_numpy().tolist() == [[3, 4]]
    assert "left out" not in warnings(reading)


@pytest.mark.parametrize("name", ["Level of care", "Jours réa", "IC-dagen"])
def test_a_column_about_the_icu_that_cannot_be_read_is_named(name):
    files = {"OP.csv": SURGERIES.encode(), "Wege.csv": MOVES.format(name, 3, 0).encode()}
    assert f"were not used: {name}" in warnings(read(zipped(files)))


def test_a_death_may_follow_its_code():
    reading = read(
        "Fall;Klinik;OP-Datum;ITS-Tage;Tage Normalstation;Entlassungsgrund",
        "A;Herz;17.03.2025;9;;07 Tod",
        "B;Herz;17.03.2025;0;3;01 regulär",
    )
    assert (reading.balance.used, reading.balance.not_discharged) == (9, 0)


def by_sheet(*titles):
    header = ["Fall", "OP-Datum", "Intensivtage", "Stationstage"]
    return workbook({t: [header, [n, "2025-02-03", 1, 2]] for n, t in enumerate(titles)})


def test_a_workbook_may_have_one_sheet_for_each_specialty():
    reading = read(by_sheet("Herzchirurgie", "HNO", "Gesamt"))
    assert reading.cases["specialty"].tolist() == ["Herzchirurgie", "HNO"]
    assert all(text in warnings(reading) for text in ("names of its sheets", "[Gesamt]"))


@pytest.mark.parametrize(
    "titles", [("ENT",), ("Sheet1", "Sheet2"), ("Jan 25", "März"), ("2024", "2025"), ("Q1", "OR 2")]
)
def test_a_sheets_name_that_is_no_specialty_is_not_taken_for_one(titles):
    assert "no column for “Specialty”" in refusal(by_sheet(*titles))


@pytest.mark.parametrize(
    "lines",
    [
        ["Room,Mon,Tue", "OR 1,ENT,Eyes"],
        ["Saal;Tag;Fachabteilung", "1;Montag;HNO"],
        ["date,room,specialty", "2025-02-03,1,ENT"],
    ],
)
def test_a_schedule_that_is_given_as_the_history_is_recognised(lines):
    assert "export.csv is a surgery schedule" in refusal(*lines)


@pytest.mark.parametrize(
    "lines",
    [
        ["case,date,room,specialty", "1,2025-02-03,1,ENT"],
        ["When,Who,Days", "2025-02-03,ENT,1", "2025-02-04,ENT,2"],
    ],
)
def test_a_history_that_lacks_columns_is_no_schedule(lines):
    assert "has no column for" in refusal(*lines)


@pytest.mark.parametrize(
    "dates",
    [
        ("17/03/2025", "19/03/2025"),
        ("3/17/25", "3/19/25"),
        ("03/02/2025", "05/02/2025"),
        ("02-03-2025", "02-05-2025"),
    ],
)
def test_a_schedules_days_may_be_dates_in_either_order(dates):
    listed = text_file("Date,Room,Specialty", *(f"{day},OR 1,ENT" for day in dates))
    assert [block.day for block in read_schedule(listed).blocks] == [0, 2]


def test_a_grids_dates_may_run_across_or_down_and_a_lone_date_is_asked_about():
    across = text_file("Room,2/3/2025,2/5/2025,2/7/2025", "OR 1,A,B,C")
    down = text_file(",OR 1,OR 2", "03/02/2025,A,", "05/02/2025,B,", "07/02/2025,C,")
    for file in (across, down):
        assert [block.day for block in read_schedule(file).blocks] == [0, 2, 4]
    with pytest.raises(InputError, match="--date-order"):
        read_schedule(text_file("Date,Room,Specialty", "03/02/2025,OR 1,ENT"))
