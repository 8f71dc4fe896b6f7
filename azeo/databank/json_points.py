"""From a JSON file of points to the rows of a table, with a header."""

import json
from typing import Any

from ..errors import DataFileError
from ..tables import listing
from .headings import heading

_SHAPES = 'Give a list of points such as [{"T / K": 351.4, "x1": 0.9, "y1": 0.9}, ...], or a list for each column.'


def _documents(text: str) -> Any:
    """One document, or a list of those on the lines of the file. Whole numbers become floats, whatever their size."""
    try:
        lines = [line for line in text.splitlines() if line.strip()]
        if len(lines) > 1 and all(line.startswith("{") and line.rstrip().endswith("}") for line in lines):
            return [json.loads(line, parse_int=float) for line in lines]
        return json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise DataFileError(f"it starts like JSON, and is not valid: {error}.") from None


def _flat(point: dict[str, Any]) -> dict[str, Any]:
    """A phase may be a list or a dictionary of fractions, and a quantity may be a value with its unit."""
    cells = {}
    for key, value in point.items():
        if isinstance(value, dict) and {"value", "unit"} <= value.keys():
            cells[f"{key} / {value['unit']}"] = value["value"]
        elif isinstance(value, dict | list):
            parts = value.items() if isinstance(value, dict) else enumerate(value, 1)
            cells |= {f"{key} {part}": amount for part, amount in parts}
        else:
            cells[key] = value
    return cells


def _points(document: Any) -> tuple[list[Any], dict[str, Any]]:
    """The points, and whatever stands beside them."""
    if isinstance(document, list):
        return document, {}
    lists = {key: value for key, value in document.items() if isinstance(value, list) and value}
    columns = {key: value for key, value in lists.items() if heading(key).quantity and key != "points"}
    tables = [key for key, value in lists.items() if key not in columns and isinstance(value[0], dict | list)]
    rest = {key: value for key, value in document.items() if key not in (*columns, *tables)}
    if len(tables) > 1:
        raise DataFileError(f"it has several lists of points, {listing(map(repr, tables))}. Keep one in each file.")
    if tables:
        return [*filter(None, [rest.pop("columns", None)]), *lists[tables[0]]], rest
    if len({len(column) for column in columns.values()}) != 1:
        raise DataFileError(f"it is JSON with no list of points, or with columns of unequal length. {_SHAPES}")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)], rest


def json_rows(text: str) -> list[list[Any]]:
    """What stands beside the points becomes a title, such as a pressure; or a part of the headings, such as a unit."""
    points, beside = _points(_documents(text))
    if points and all(isinstance(point, dict) for point in points):
        points = [_flat(point) for point in points]
        header = list(dict.fromkeys(key for point in points for key in point))
        points = [header, *([point.get(key) for key in header] for point in points)]
    if not points or not all(isinstance(point, list) for point in points):
        raise DataFileError(f"it is JSON with no list of points. {_SHAPES}")
    header, titles, units = list(points[0]), [], dict[str, Any]()
    names = beside.pop("components", None)
    for key, value in _flat(beside).items():
        words = key.casefold().replace("_", " ").split()
        if {"unit", "units", "basis"} & {*words}:
            about = heading(" ".join(word for word in words if not word.startswith("unit"))).quantity
            units |= dict.fromkeys(about if about in ("T", "P") else "xy", value)
        else:
            titles.append((heading(key), value))
    if all(isinstance(cell, str) for cell in header):
        found = map(heading, header)
        header = [f"{h.text} {units[h.quantity]}" if h.quantity in units and not h.unit else h.text for h in found]
        if isinstance(names, list):
            header += [f"{name}({k})" for k, name in enumerate(names, 1)]
    stated = [[f"{h.text} = {value} {h.unit or units.get(h.quantity, '')}"] for h, value in titles]
    return [*stated, header, *points[1:]]
