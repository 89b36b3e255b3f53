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
_DAMAGED = (
    "This workbook is damaged or has a password, or it is a zip folder. Open it (or the table "
    "inside it) in your spreadsheet program, and save it as .xlsx or CSV with no password."
)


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
        tabs = self._book.sheets_metadata
        self.names = [
            t.name for t in sorted(tabs, key=lambda t: t.visible != SheetVisibleEnum.Visible)
        ]
        if not self.names:
            raise InputError(_DAMAGED)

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
        unsaved = rb"(?:<v ?/>|<v>0?</v>)?" if stale else rb"(?:<v ?/>|<v></v>)?"
        percent = b"|".join(_percentage_styles(parts.get("xl/styles.xml", b"")))
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as copy:
            for name, xml in parts.items():
                self.hides_rows |= bool(re.search(rb'<row [^<>]*hidden="(1|true)"', xml))
                _check_corner(xml)
                # 19 with a raised footnote 1 becomes 19[1], and not 191.
                raised = rb'("superscript" ?/>(?:<[^<>]*/>){0,12}</rPr><t[^<>]*>)([^<]+)'
                xml = re.sub(raised, rb"\1[\2]", xml).replace(b' t="e"', b' t="str"')
                xml = re.sub(rb'"percentage" office:value="[^"]*"', b'"string"', xml)
                if b"</f>" in xml:
                    formula = rb'(<c r="\w+")(?: s="\d+"| t="n")*><f[^<>]*(?:/>|>([^<]*)</f>)'
                    xml = re.sub(formula + unsaved + b"</c>", rb'\1 t="str"><v>=\2</v></c>', xml)
                if percent:
                    cell = rb' s="(?:%b)"(?: t="n")?>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([\d.Ee+-]+)<'
                    xml = re.sub(
                        cell % percent, lambda m: b' t="str"><v>%g%%<' % (100 * float(m[1])), xml
                    )
                copy.writestr(name, xml)
        return packed.getvalue()


def _percentage_styles(styles: bytes) -> list[bytes]:
    formats = {b"9", b"10", *re.findall(rb'numFmtId="(\d+)" formatCode="[^"]*%"', styles)}
    used = re.findall(rb'<xf [^<>]*numFmtId="(\d+)"', styles.partition(b"<cellXfs")[2])
    return [b"%d" % i for i, number in enumerate(used) if number in formats]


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
