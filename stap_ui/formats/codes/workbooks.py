"""The cells of each sheet, as text. A cell without a value to read becomes an error, so that it cannot vanish."""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from stap_core.errors import InputError
from stap_core.running import Limits
from stap_ui.formats.codes.containers import in_a_child, reading, zipped_names

Sheet = dict[tuple[int, int], str]  # by row and column, from 1
UNCOMPUTED = "#FORMULA!"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 200_000
_BYTES_PER_CELL = 64


def is_workbook(data: bytes) -> bool:
    return data.startswith(_OLD_EXCEL_MARK) or any(
        name.startswith(("xl/", "content.xml")) for name in zipped_names(data)
    )


def read_workbook(data: bytes) -> dict[str, Sheet]:
    with reading("spreadsheet"):
        return in_a_child(_read_xlsx if "xl/workbook.xml" in zipped_names(data) else _read_other, data)


def rows_of(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """Less the empty margin, and with every gap one column wide, since a note can lie thousands of columns away."""
    columns = sorted({column for _, column in sheet})
    steps = (min(after - before, 2) for before, after in itertools.pairwise(columns))
    places = dict(zip(columns, itertools.accumulate(steps, initial=0), strict=False))
    for line, cells in itertools.groupby(sorted(sheet), key=lambda cell: cell[0]):
        texts = {places[column]: sheet[line, column] for _, column in cells}
        yield line, [texts.get(place, "") for place in range(max(texts) + 1)]


def _read_xlsx(data: bytes, limits: Limits) -> dict[str, Sheet]:
    import openpyxl

    # Programs that cannot compute store 0 for every formula, and ask for all to be computed on opening.
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml"))
    written, stored = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=each) for each in (False, True)
    )
    sheets = {}
    for worksheet in written.worksheets:
        cells = _filled(worksheet)
        formulas = [place for place, cell in cells.items() if cell.data_type == "f"]
        values = {place: cell.value for place, cell in cells.items()}
        if formulas:
            results = _filled(stored[worksheet.title])
            values |= {place: results[place].value if place in results else None for place in formulas}
            if is_stale and not any(values[place] for place in formulas):
                values |= dict.fromkeys(formulas)
            # A formula that gives empty text has been computed.
            values |= {place: "" for place, cell in results.items() if cell.value is None}
        texts = {place: UNCOMPUTED if value is None else _text(value) for place, value in values.items()}
        sheets[worksheet.title] = {place: text for place, text in texts.items() if text}
    return sheets


def _filled(worksheet: Any) -> dict[tuple[int, int], Any]:
    worksheet.reset_dimensions()  # or every row is padded to the widest
    filled = (
        cell for row in worksheet.iter_rows() for cell in row if cell.value is not None or cell.data_type == "str"
    )
    cells = {(cell.row, cell.column): cell for cell in itertools.islice(filled, _MOST_CELLS)}
    if len(cells) == _MOST_CELLS:
        raise InputError("the file holds far more values than a code; save only the code")
    return cells


def _read_other(data: bytes, limits: Limits) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook

    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        limits.require_unpacked(_BYTES_PER_CELL * (sheet.height + 1) * (sheet.width + 1))
        rows, (top, left) = sheet.to_python(), sheet.start or (0, 0)
        # This library gives an error as an empty cell. Nothing else leaves an edge of the used range empty.
        for edge in {0, len(rows) - 1} if rows else ():
            if all(cell == "" for cell in rows[edge]):
                rows[edge][0] = "#ERROR!"
        sheets[name] = {
            (line, column): _text(cell)
            for line, row in enumerate(rows, start=top + 1)
            for column, cell in enumerate(row, start=left + 1)
            if cell != ""
        }
    return sheets


def _text(value: Any) -> str:
    return f"{value:.17g}" if isinstance(value, float) else str(value).strip()
