"""Writes the binary workbooks of Excel 97, with texts and errors in their cells."""

import struct

from mss_app.reading import File

SECTOR = 512
END, FREE, TABLE = -2, -1, -3


def old_error(code):
    return 0x0205, bytes([code, 1])


def old_formula(code):
    """One whose stored result is an error."""
    return 0x0006, bytes([2, 0, code, 0, 0, 0, 255, 255, *[0] * 6, 2, 0, 0x1C, code])


def old_workbook(sheets, name="export.xls"):
    bodies = [_part(0x10, b"".join(_cells(rows))) for rows in sheets.values()]

    def start(offset):
        listed = b""
        for title, body in zip(sheets, bodies, strict=True):
            listed += _record(0x85, struct.pack("<IHBB", offset, 0, len(title), 0) + title.encode())
            offset += len(body)
        return _part(0x05, listed)

    return File(name, _compound_file(start(len(start(0))) + b"".join(bodies)))


def _record(kind, body):
    return struct.pack("<HH", kind, len(body)) + body


def _part(kind, records):
    return _record(0x0809, struct.pack("<HH12x", 0x0600, kind)) + records + _record(0x0A, b"")


def _cells(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if isinstance(cell, tuple):
                yield _record(cell[0], struct.pack("<HHH", r, c, 0) + cell[1])
            elif cell:
                text = struct.pack("<HB", len(cell), 1) + cell.encode("utf-16-le")
                yield _record(0x0204, struct.pack("<HHH", r, c, 0) + text)


def _compound_file(stream):
    """A header, the table of sectors, the directory, and one stream too long to count as small."""
    sectors = max(len(stream) // SECTOR + 1, 8)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, END, 0, END, 0, 0
    )
    chain = [TABLE, END, *range(3, sectors + 2), END]
    directory = _entry("Root Entry", 5, 1, END, 0) + _entry(
        "Workbook", 2, FREE, 2, sectors * SECTOR
    )
    return (
        header.ljust(SECTOR, b"\xff")
        + struct.pack(f"<{len(chain)}i", *chain).ljust(SECTOR, b"\xff")
        + directory.ljust(SECTOR, b"\0")
        + stream.ljust(sectors * SECTOR, b"\0")
    )


def _entry(name, kind, child, first, size):
    fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, FREE, FREE, child, first, size
    return struct.pack("<64sHBB3i36xiQ", *fields)
