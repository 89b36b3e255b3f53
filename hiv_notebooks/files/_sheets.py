"""From a file's bytes to grids of text cells. Nothing here knows what the cells mean."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache, partial
from itertools import islice, repeat
from pathlib import Path
from typing import Any, NamedTuple

from helpers import InputError
from hiv_notebooks.files._reading import Reading

MAX_BYTES = 50_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384  # as in Excel
MAX_CELLS = 25_000_000  # as many as the largest text file can fill
_SMALLER = "Keep only the rows and columns that you need, and save them as CSV."
_LONG = f"The file has more than {MAX_ROWS:,} rows, which is the limit. {_SMALLER}"

_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp936": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "mac_roman": "Old Mac",
}
# In order of trust: commas and spaces also occur inside numbers.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SEPARATORS |= {"none": "nothing (one column)", " ": "spaces"}
_FIGURES = re.compile(r"\s*['’<-]?\d[\d.,/: \xa0\u202f-]*\*?\s*")
# Full-width forms become plain ones. Superscripts must not, or 19² would become 192.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-")}
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u202a-\u202e\u2060\xad\x1a]")
_RAISED = re.compile(rb'("superscript" ?/>(?:<[^<>]*/>){0,12}</rPr><t[^<>]*>)([^<]+)')

Row = tuple[str, ...]


class Sheet(NamedTuple):
    """The rows that hold something, with the number that a spreadsheet would show beside each."""

    rows: list[Row]
    numbers: list[int]
    separator: str  # empty for a workbook


class Exact(str):
    """A number that a workbook stores as a number, so that its point is surely a decimal point."""


def check_size(size: int, what: str = "The file") -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise InputError(f"{what} is {size / 1e6:,.1f} MB, and the limit is 50 MB. {_SMALLER}")


def open_sheets(source: str | Path, reading: Reading) -> dict[str, Callable[[], Sheet]]:
    """Return a loader for each sheet, by name. Text is one sheet."""
    if isinstance(source, str) and re.search(r"[\r\n]", source.strip()):
        check_size(len(source), "The pasted text")
        return {"": partial(_split, source, reading)}
    data = _bytes(source)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, reading)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This is an old Excel file (.xls) or one with a password. Open it in your spreadsheet "
            "program and save it as .xlsx or CSV, with no password."
        )
    return {"": partial(_split, _decode(data, reading), reading)}


def _bytes(source: str | Path) -> bytes:
    if not isinstance(source, str | Path):
        raise InputError(f"Give a file's path or pasted text, not a {type(source).__name__}.")
    # "Copy as path" in Windows adds quotation marks.
    path = Path(source.strip().strip('"')) if isinstance(source, str) else source
    try:
        path = path.expanduser()
        if not path.is_file():
            found = "is a folder, not a file" if path.is_dir() else "was not found"
            raise InputError(f"'{path}' {found}. Check the folder, the name and its ending.")
        check_size(path.stat().st_size)
        return path.read_bytes()
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"The file cannot be opened ({error}). Check the path, and close the file in any "
            "other program."
        ) from None


def _decode(data: bytes, reading: Reading) -> str:
    head = data[:4000]
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong choice can spoil only the words.
        likely = "cp1251" if re.search(rb"[\xc0-\xff]{4}", head) else "cp1252"
        encoding = reading.decide("encoding", "Alphabet", _CODE_PAGES, likely)
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")
        reading.note(
            f"The file is not Unicode, so it was read as {_CODE_PAGES[encoding]} ({encoding}). "
            "If the words look wrong, choose another alphabet (encoding=...)."
        )
    if text.startswith("%PDF") or re.search("[\x00-\x08]", text):
        reading.choices.clear()
        reading.notes.clear()
        raise InputError(
            "This file is neither text nor an .xlsx workbook. Copy the table into a spreadsheet "
            "and save it as CSV or .xlsx."
        )
    return text


def _keep_labels_whole(line: str) -> str:
    """Join the words of a label by no-break spaces, in text whose cells are split by spaces."""
    line = line.strip()
    if re.search(r"\d", line):
        line = re.sub(r"^[^\W\d]+( [^\W\d]+)+", lambda label: label[0].replace(" ", "\xa0"), line)
    elif "  " in line and '"' not in line:
        line = re.sub(r"(?<=\S) (?=\S)", "\xa0", line)
    return line + "\n"


def _records(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == "none":
        return ([line.strip().strip('"')] for line in lines)
    if separator == " ":
        lines = map(_keep_labels_whole, lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _figures(lines: list[str], separator: str) -> int:
    """Count the cells of plain figures that a separator would give."""
    if separator == "none":
        return sum(bool(re.fullmatch(r'"?[\d.]+"?', line.strip())) for line in lines)
    if separator == " ":
        lines = [line for line in lines if not re.search(r"[\t;|]|,(?!\d{3}\b)", line)]
    rows = (next(_records([line], separator), []) for line in lines)
    return sum(bool(_FIGURES.fullmatch(cell)) for row in rows if len(row) > 1 for cell in row)


def _separator(lines: list[str]) -> str:
    body = [line.strip() for line in lines[1:]]
    if (
        "," not in lines[0]
        and all(re.fullmatch(r"\d{1,3}(,\d+)?", line) for line in body)
        and not all(line.endswith((",0", ",1")) for line in body)
    ):
        return "none"  # one heading above numbers with decimal commas
    scores = {mark: _figures(lines, mark) for mark in _SEPARATORS}
    if scores[" "] >= scores[","] and not re.search(r",(?!\d{3}\b)", "".join(lines)):
        del scores[","]  # the commas only mark thousands
    if best := max(scores.values()):
        return next(mark for mark, score in scores.items() if 2 * score > best)
    return max(",\t;|", key=lambda mark: (sum(mark in line for line in lines), mark != ","))


def _split(text: str, reading: Reading) -> Sheet:
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.rstrip().count("\n") > MAX_ROWS:
        raise InputError(_LONG)
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8")
    sample = [line[:5000] for line in islice(filter(str.strip, lines), 300)]
    if not sample:
        return Sheet([], [], ",")
    separator = reading.decide("separator", "Cells are split by", _SEPARATORS, _separator(sample))
    lines.seek(0)

    def rows() -> Iterator[list[str]]:
        number = 0
        try:
            for number, row in enumerate(_records(lines, separator), 1):  # noqa: B007
                if "\n" in "".join(row):
                    inner = [line[:5000] for cell in row for line in cell.split("\n")[1:50]]
                    if _figures(inner, separator):
                        number -= 1
                        raise csv.Error
                yield row
        except csv.Error:
            raise InputError(
                f"Row {number + 1} has a cell that runs on and on, most likely because a "
                'quotation mark (") is never closed. Remove the mark or close it.'
            ) from None

    return _grid(rows(), separator)


def _tidy(cell: str) -> str:
    if isinstance(cell, Exact):
        return cell
    if not cell.isascii() or "\x1a" in cell:
        cell = _INVISIBLE.sub("", unicodedata.normalize("NFC", cell[:1000]).translate(_PLAIN))
    cell = " ".join(cell.split())
    return cell if len(cell) <= 200 else cell[:200] + "…"


def _grid(records: Iterable[Sequence[str]], separator: str) -> Sheet:
    sheet = Sheet([], [], separator)
    tidy = lru_cache(50_000, typed=True)(_tidy)  # equal cells then share their memory
    width = cells = 0
    for number, record in enumerate(records, 1):
        row = tuple(map(tidy, record))
        cells += len(row)
        if any(row) and not (separator == "|" and not "".join(row).strip("-:")):
            sheet.rows.append(row)
            sheet.numbers.append(number)
            width = max(width, len(row))
        if len(sheet.rows) > MAX_ROWS + 1:
            raise InputError(_LONG)
        if width > MAX_COLUMNS or max(cells, width * len(sheet.rows)) > MAX_CELLS:
            raise InputError(f"By row {number} the table has too many cells. {_SMALLER}")
    return sheet


def _damaged() -> InputError:
    return InputError(
        "This is not an .xlsx workbook, or it is damaged. Open it in your spreadsheet program and "
        "save it again as .xlsx or CSV."
    )


def _bracket_raised_text(archive: zipfile.ZipFile) -> bytes:
    """Repack a workbook so that 19 with a raised footnote 1 reads as 19[1], and not as 191."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in set(archive.namelist()):
            copy.writestr(name, _RAISED.sub(rb"\1[\2]", archive.read(name)))
    return packed.getvalue()


def _workbook(data: bytes, reading: Reading) -> dict[str, Callable[[], Sheet]]:
    import openpyxl  # slow to import, and text files never need it

    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
            xml = b"".join(archive.read(n) for n in archive.namelist() if n.endswith(".xml"))
            if _RAISED.search(xml):
                data = _bracket_raised_text(archive)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            values = load(io.BytesIO(data), data_only=True)
            formulas = load(io.BytesIO(data)) if re.search(rb"[<:]f[ >]", xml) else None
    except InputError:
        raise
    except Exception:  # a damaged workbook can fail in any of zipfile, the XML parser or openpyxl
        raise _damaged() from None
    # Some programs store 0 for every formula, and leave the sums to whoever opens the file.
    uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', xml))
    if re.search(rb'<row [^<>]*hidden="(1|true)"', xml):
        reading.note("The workbook has hidden or filtered rows. They are read like any others.")

    def rows(name: str) -> Iterator[list[str]]:
        for book in filter(None, (values, formulas)):
            book[name].reset_dimensions()  # the stated size of a sheet is often wrong
        written = formulas[name].iter_rows() if formulas else repeat(())
        for row, sources in zip(values[name].iter_rows(), written, strict=False):
            cells = [_text(cell) for cell in row]
            for i, source in enumerate(sources):
                unsaved = row[i].value is None and row[i].data_type == "n"
                if source.data_type == "f" and (unsaved or (uncalculated and row[i].value == 0)):
                    cells[i] = source.value if isinstance(source.value, str) else "=…"
            yield cells

    def sheet(name: str) -> Sheet:
        try:
            with warnings.catch_warnings(action="ignore"):
                return _grid(rows(name), "")
        except InputError:
            raise
        except Exception:
            raise _damaged() from None

    visible_first = sorted(values.worksheets, key=lambda tab: tab.sheet_state != "visible")
    if not visible_first:
        raise _damaged()
    return {tab.title: partial(sheet, tab.title) for tab in visible_first}


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if cell.data_type == "n" and cell.number_format.endswith("%"):
        return f"{100 * value:g}%"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Exact(value)
    return str(value)
