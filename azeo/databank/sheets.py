"""From a file as a spreadsheet or an editor saved it to rows of text cells, and from a cell to a number."""

import codecs
import csv
import io
import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..errors import DataFileError, TooLarge
from .json_points import json_rows

MAX_BYTES, MAX_UNPACKED = 5_000_000, 50_000_000
MAX_ROWS, MAX_COLUMNS = 20_000, 200
Grid = list[list[str]]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NUMBER = re.compile(r"[-+]?(\d[\d.,' ’]*|[.,]\d+)([eE][-+]?\d+)? ?%?")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+"


def tidy(cell: str) -> str:
    """A cell without odd spaces, invisible marks, or the signs by which a spreadsheet keeps a number as text."""
    text = unicodedata.normalize("NFKC", cell.replace("º", "°").replace("˚", "°")).replace("−", "-")
    text = " ".join("".join(c for c in text if unicodedata.category(c) != "Cf" and c != "\x1a").split())
    return re.sub(r"""^(?:=?"(.*)"|'(.*?)'?)$""", lambda m: (m[1] or m[2] or "").strip(), text)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that most of the numbers use. One like 101,325 could be either, and counts only if no other does."""
    marked = [c for c in cells if is_number(c) and re.search("[.,]", c) and not re.search(r"\.\d{15,16}e", c)]
    clear = [c for c in marked if not re.fullmatch(_GROUPED.format(".,"), c)] or marked
    return "," if 2 * sum(c.rfind(",") > c.rfind(".") for c in clear) > len(clear) else "."


def to_number(cell: str, decimal: str) -> float | None:
    """The number in a cell, leaving aside any per cent sign; or None.

    >>> to_number("101.325", ","), to_number("101,325", ","), to_number("1 013.2", "."), to_number("1.2.3", ".")
    (101325.0, 101.325, 1013.2, None)
    """
    if not is_number(cell):
        return None
    text, other = cell.rstrip("% "), "." if decimal == "," else ","
    if grouped := re.match(_GROUPED.format(other + "' ’") + f"(?=$|[{decimal}eE])", text):
        text = re.sub(r"[^-\d]", "", grouped[0]) + text[grouped.end() :]
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _decoded(data: bytes, encoding: str | None) -> str:
    """Numbers read the same in every code page, so a guess between those can change only a name."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise DataFileError(f"there is no encoding {encoding!r}.") from None
    except UnicodeDecodeError:
        if encoding:
            raise DataFileError(f"it is not text in the encoding {encoding}. Pass encoding=.") from None
        text = data.decode("cp1252", errors="replace")
    if re.search("[\0-\x08]", text.rstrip("\0")):
        raise DataFileError("it is neither text nor an xlsx workbook. Save it as CSV or xlsx.")
    return text.rstrip("\0")


def _aligned(lines: list[str]) -> Grid:
    """Columns that are parted by spaces. A unit in brackets or after a slash stays with its name."""
    rows = [re.sub(r"\s*/\s*", "/", line.lstrip("# ") if line.lstrip()[:1] == "#" else line).strip() for line in lines]
    cells = [re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]]| %(?!\S))*', row) for row in rows]
    width = max((len(row) for row in cells if row and all(map(is_number, row))), default=0)
    wide = [re.split(r"\s{2,}|\t", row) for row in rows]
    return [
        [line] if line.lstrip()[:1] == "#" and width not in (len(a), len(b)) else b if len(b) == width else a
        for line, a, b in zip(lines, cells, wide, strict=True)
    ]


def _text_grid(text: str) -> Grid:
    """The rows, by the separator that gives the most rows of numbers. A comma is tried last but for spaces."""
    lines = re.split(r"\r\r\n|\r\n|\r|\n", text)
    if len(lines) > MAX_ROWS:
        raise TooLarge(f"a data file may have up to {MAX_ROWS:,} rows, and this has {len(lines):,}.")

    def split(separator: str, lines: list[str]) -> Grid:
        try:
            if separator == " ":
                rows = _aligned(lines)
            else:
                rows = list(csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise DataFileError(f"it cannot be read as a table: {error}.") from None
        return [[tidy(cell) for cell in row[:MAX_COLUMNS]] for row in rows]

    def score(separator: str) -> int:
        return sum(sum(map(is_number, row)) > 1 for row in split(separator, lines[:300]))

    scores = {separator: score(separator) for separator in "\t;|, "}
    if scores[" "] == scores[","] and re.search(r"\d,\d+ +\d+,\d", text):
        scores[","] = 0
    return split(next(s for s, count in scores.items() if count > 0.6 * max(scores.values()) or s == " "), lines)


def _value_text(value: Any, per_cent: bool = False) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # The exponent keeps a true number from being taken for text with a thousands mark.
        return f"{100 * value:.15e}%" if per_cent else f"{value:.16e}"
    return "" if value is None else tidy(str(value))


def _workbook_grid(data: bytes, sheet: str | None) -> Grid:
    from openpyxl import load_workbook

    grids: dict[str, Grid] = {}
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_UNPACKED:
            raise TooLarge(f"a workbook may unpack to {MAX_UNPACKED:,} bytes, and this is larger.")
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # About styles that it does not know.
            for page in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                page.reset_dimensions()
                grids[page.title] = rows = []
                for row in page.iter_rows():
                    rows.append([_value_text(c.value, "%" in (c.number_format or "")) for c in row[:MAX_COLUMNS]])
                    if len(rows) > MAX_ROWS:
                        raise TooLarge(f"a sheet may have up to {MAX_ROWS:,} rows, and {page.title!r} has more.")
    except TooLarge:
        raise
    except Exception as error:  # A damaged archive can raise nearly anything.
        raise DataFileError(f"it is not a sound xlsx workbook ({error!r:.80}). Save it as CSV or xlsx.") from error
    filled = [name for name, rows in grids.items() if any(sum(map(is_number, row)) > 1 for row in rows)]
    if sheet is None and len(filled) < 2:
        return grids[filled[0]] if filled else []
    if sheet not in grids:
        raise DataFileError(f"pass sheet= with one of {', '.join(map(repr, filled))}.")
    return grids[sheet]


def read_grid(path: str | os.PathLike[str], encoding: str | None = None, sheet: str | None = None) -> Grid:
    """The cells of a text file, a JSON file or a workbook. Its content says which it is, not its name."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DataFileError(f"{error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise TooLarge(f"{path} is larger than {MAX_BYTES:,} bytes, the limit for a data file.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataFileError("it is an old xls workbook, or has a password. Save it as CSV or xlsx.")
    if data.startswith(b"PK\x03\x04"):
        return _workbook_grid(data, sheet)
    text = _decoded(data, encoding)
    if not re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', text):
        return _text_grid(text)
    rows = json_rows(text)
    if len(rows) > MAX_ROWS:
        raise TooLarge(f"a data file may have up to {MAX_ROWS:,} rows, and this has {len(rows):,}.")
    return [[_value_text(value) for value in row[:MAX_COLUMNS]] for row in rows]
