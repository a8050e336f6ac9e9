"""A workbook's formulas when some of its sheets change, and their last computed values."""

import re
from collections.abc import Iterator, Mapping
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

_OWN_CELL = re.compile(r"(?<![!:\w$])\$?([A-Z]{1,3}\$?\d+(?![\w(!])|[A-Z]{1,3}:\$?[A-Z])")
_FORMULA_CELL = re.compile(r'<c r="(\w+)"([^>]*)>(<f[^>]*/>|<f[^>]*>[^<]*</f>)<v ?(?:/>|></v>)')


def formula_cells(book: Any) -> Iterator[Any]:
    rows = (row for sheet in book.worksheets for row in sheet.iter_rows())
    return (cell for row in rows for cell in row if cell.data_type == "f")


def sheets_read_by(cell: Any) -> set[str]:
    book, text = cell.parent.parent, str(getattr(cell.value, "text", cell.value))
    own = {cell.parent.title} if _OWN_CELL.search(text) or "[" in text else set()
    for name, defined in {**book.defined_names, **cell.parent.defined_names}.items():
        text += f" {defined.attr_text}" if name.casefold() in text.casefold() else ""
    named = (title for title in book.sheetnames if re.search(rf"{re.escape(title)}'?!", text))
    return own | set(named)


def outdated(book: Any, changed: set[str]) -> list[Any]:
    """The formulas that read a changed sheet, or a sheet with such a formula."""
    read = [(cell, sheets_read_by(cell)) for cell in formula_cells(book)]
    while more := {cell.parent.title for cell, sheets in read if sheets & changed} - changed:
        changed = changed | more
    return [cell for cell, sheets in read if sheets & changed]


def saved_with_values(book: Any, values: Mapping[Any, Any]) -> bytes:
    """openpyxl writes a formula without its value, and then only Excel can read the cell."""
    plain, whole = BytesIO(), BytesIO()
    book.calculation.fullCalcOnLoad = True
    book.save(plain)
    by_part: dict[str, dict[str, Any]] = {}
    for cell, value in values.items():
        by_part.setdefault(cell.parent.path.lstrip("/"), {})[cell.coordinate] = value
    with ZipFile(plain) as source, ZipFile(whole, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, _with_values(part, by_part[name]) if name in by_part else part)
    return whole.getvalue()


def _with_values(sheet_xml: bytes, values: Mapping[str, Any]) -> bytes:
    def filled(found: re.Match[str]) -> str:
        address, attributes, formula = found.groups()
        value = values.get(address)
        if (kind := {bool: "b", str: "str", int: "n", float: "n"}.get(type(value))) is None:
            return found[0]
        attributes = re.sub(r' t="\w+"', "", attributes)
        text = escape(str(int(value) if isinstance(value, bool) else value))
        return f'<c r="{address}"{attributes} t="{kind}">{formula}<v>{text}</v>'

    return _FORMULA_CELL.sub(filled, sheet_xml.decode()).encode()
