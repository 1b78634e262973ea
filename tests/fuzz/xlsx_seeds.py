# SPDX-License-Identifier: GPL-2.0-or-later
"""Writes workbooks into a folder: whole, and as parts for xlsx.c to pack."""
import io
import sys
import zipfile
from pathlib import Path

import xlsxwriter

PARTS = ["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml",
         "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "_rels/.rels",
         "xl/worksheets/sheet2.xml"]
FORMATS = ["000", "#,##0", '0"-"0_);[Red]0', "General", "d-mmm", "0%"]


def workbook(number_format: str, inline: bool) -> bytes:
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"constant_memory": inline})
    first, second = book.add_worksheet(), book.add_worksheet()
    first.write_row(0, 0, ["Country", "Operator", "MCC", "MNC", "Number"])
    first.merge_range("A2:A3", "AU")
    first.write_row(1, 1, ["A", 505, 1])
    first.write(1, 4, 112, book.add_format({"num_format": number_format}))
    first.write_rich_string(2, 1, "B", book.add_format({"bold": True}), "\r2")
    first.write_formula(2, 3, "=1+1", None, 2)
    second.write_row(0, 0, ["PLMN", "Police", "Fire"])
    second.write_row(1, 0, ["208-01", 17, False])
    book.close()
    return file.getvalue()


def main(folder: Path) -> None:
    for index, number_format in enumerate(FORMATS):
        packed = workbook(number_format, inline=index % 2 == 1)
        archive = zipfile.ZipFile(io.BytesIO(packed))
        (folder / f"packed-{index}").write_bytes(packed)
        (folder / f"parts-{index}").write_bytes(b"\0".join(
            archive.read(part) if part in archive.namelist() else b""
            for part in PARTS))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
