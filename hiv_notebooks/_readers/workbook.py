"""The cells of an .xlsx, .xls or .ods workbook, by way of calamine."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from helpers import InputError
from hiv_notebooks._readers.limits import check_shape, check_size

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DAMAGED = "The workbook is damaged or has a password, or is a zip. Open it and save it as .xlsx."
# Cells whose bare value would mislead, in the XML of a sheet.
_RAISED = rb'("superscript" ?/>(?:<[^<>]*/>){0,12}</rPr><t[^<>]*>)([^<]+)'
_FORMULA = rb'(<c r="\w+")(?: s="\d+"| t="n")*><f[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v>%b</v>)?</c>'
_STYLED = rb' s="(?:%b)"(?: t="n")?>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([\d.Ee+-]+)<'


class Exact(str):
    """A number that a workbook stores as a number, so that its point is surely a decimal point."""


class Book:
    """An open workbook. `names` lists its sheets, the visible ones first."""

    def __init__(self, data: bytes) -> None:
        self.hides_rows = False
        try:
            if data.startswith(b"PK"):
                data = self._spell_out(zipfile.ZipFile(io.BytesIO(data)))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError):
            raise InputError(_DAMAGED) from None
        hidden = {t.name: t.visible != SheetVisibleEnum.Visible for t in self._book.sheets_metadata}
        self.names = sorted(hidden, key=hidden.__getitem__) or [""]

    def rows(self, name: str) -> Sequence[Sequence[object]]:
        """Return a sheet's values, from its cell A1."""
        try:
            return self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except CalamineError:
            raise InputError(_DAMAGED) from None

    def _spell_out(self, archive: zipfile.ZipFile) -> bytes:
        """Repack a workbook with text in the cells whose bare value would mislead."""
        check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
        parts = {name: archive.read(name) for name in archive.namelist()}
        # Some programs store 0 for every formula, and leave the sums to whoever opens the file.
        stale = re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b""))
        percent = _percentage_styles(parts.get("xl/styles.xml", b""))
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as copy:
            for name, xml in parts.items():
                self.hides_rows |= bool(re.search(rb'<row [^<>]*hidden="(1|true)"', xml))
                _check_corner(xml)
                xml = re.sub(_RAISED, rb"\1[\2]", xml)  # 19 with a footnote 1 is not 191
                xml = xml.replace(b' t="e"', b' t="str"')  # an error is not a blank
                xml = re.sub(rb'"percentage" office:value="[^"]*"', b'"string"', xml)
                if b"</f>" in xml:
                    unsaved = _FORMULA % (b"0?" if stale else b"")
                    xml = re.sub(unsaved, rb'\1 t="str"><v>=\2</v></c>', xml)
                if percent:
                    xml = re.sub(_STYLED % percent, _as_percentage, xml)
                copy.writestr(name, xml)
        return packed.getvalue()


def _percentage_styles(styles: bytes) -> bytes:
    formats = {b"9", b"10", *re.findall(rb'numFmtId="(\d+)" formatCode="[^"]*%"', styles)}
    used = re.findall(rb'<xf [^<>]*numFmtId="(\d+)"', styles.partition(b"<cellXfs")[2])
    return b"|".join(b"%d" % i for i, number in enumerate(used) if number in formats)


def _as_percentage(cell: re.Match[bytes]) -> bytes:
    return b' t="str"><v>%g%%<' % (100 * float(cell[1]))


def _check_corner(xml: bytes) -> None:
    """Refuse a stray cell so far out that calamine would fill the memory with blank ones."""
    if letters := set(re.findall(rb'<c r="([A-Z]+)[^<>]*+(?<!/)>', xml)):
        columns = max(sum(26**i * (c - 64) for i, c in enumerate(word[::-1])) for word in letters)
        last = re.match(rb'<c r="[A-Z]+(\d+)', xml[xml.rfind(b"<c ", 0, xml.rfind(b"</c>")) :])
        check_shape(int(last[1]) if last else 1, columns)


load = lru_cache(maxsize=2)(Book)  # each answer to a question reads the file again


def text(value: object) -> str:
    """Write a stored value as text."""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() else value)
    return str(value)
