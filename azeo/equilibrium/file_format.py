"""The mixture file: TOML that holds every number a Mixture needs. Its tables mirror the dataclasses, field by field."""

import os
import re
import tomllib
from dataclasses import MISSING, asdict, fields
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import AzeoError, MixtureFileError
from ..files import replace_file
from ..tables import listing
from .activity import NRTL, UNIQUAC, ActivityModel, Ideal, Wilson
from .component import Component, Dimerisation, Enthalpy, VapourPressure, Virial
from .corrected import CorrectedUNIFAC, Correction, TernaryTerm
from .evidence import Pair
from .inputs import positive
from .unifac import UNIFAC, DortmundUNIFAC, Subgroup

FORMAT = "azeo mixture"
VERSION = 2
"""Version 2 adds a component's ``virial``, the model "auto" and ``pairs``. A mixture without them is saved as 1."""
MAX_BYTES = 2_000_000
MODELS: dict[str, Any] = {
    model.key: model for model in (CorrectedUNIFAC, Ideal, NRTL, UNIQUAC, Wilson, UNIFAC, DortmundUNIFAC)
}
_PARTS = {"vapour_pressure": VapourPressure, "enthalpy": Enthalpy, "dimerisation": Dimerisation, "virial": Virial}
_HEADER = """\
# A mixture for azeo.load_mixture. Units: K, Pa, J/mol and g/mol.
# Matrices follow the order of the components (for UNIFAC, of main_groups).
# Vapour pressure: ln(P) = A + B/(T + C) + D*T + E*ln(T) + F*T^G

"""


class Contents(NamedTuple):
    components: tuple[Component, ...]
    activity: ActivityModel
    pressure: float
    excess_enthalpy: bool
    pairs: tuple[Pair, ...] = ()


def _plain(record: Any) -> dict[str, Any]:
    return asdict(record, dict_factory=lambda items: {key: value for key, value in items if value is not None})


def dumps(contents: Contents) -> str:
    import tomli_w

    newer = contents.pairs or contents.activity.key == "auto" or any(c.virial for c in contents.components)
    document = {
        "format": FORMAT,
        "version": VERSION if newer else 1,
        "pressure": contents.pressure,
        "excess_enthalpy": contents.excess_enthalpy,
        "components": [_plain(component) for component in contents.components],
        "activity": {"model": contents.activity.key, **_plain(contents.activity)},
    } | ({"pairs": [_plain(pair) for pair in contents.pairs]} if contents.pairs else {})
    # tomli_w gives each number a line of its own; a matrix reads better with a line for each row.
    rows = re.sub(
        r"\[\n((?: +[-+.e\d]+,\n)+) *\]", lambda m: f"[{' '.join(m[1].split())[:-1]}]", tomli_w.dumps(document)
    )
    return _HEADER + rows


def _checked(table: Any, where: str, known: list[str], required: list[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise MixtureFileError(f"{where} must be a table.")
    if unknown := [key for key in table if key not in known]:
        raise MixtureFileError(f"{where} has the unknown key {unknown[0]!r}; its keys are {listing(known)}.")
    if missing := [key for key in required if key not in table]:
        raise MixtureFileError(f"{where} lacks {listing(missing)}.")
    return dict(table)


def _listed(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise MixtureFileError(f"{where} must be a list.")
    return value


def _record(kind: Any, table: Any, where: str) -> Any:
    """A dataclass from its table. A misspelt key is an error, never a silent default."""
    values = _checked(
        table, where, [f.name for f in fields(kind)], [f.name for f in fields(kind) if f.default is MISSING]
    )
    for key in values.keys() & _PARTS.keys():
        values[key] = _record(_PARTS[key], values[key], f"{key} of {values['name']}")
    if "subgroups" in values:
        values["subgroups"] = [_record(Subgroup, g, "a subgroup") for g in _listed(values["subgroups"], "subgroups")]
        values["main_groups"] = _listed(values["main_groups"], "main_groups")
    for key, part, what in (("corrections", Correction, "a correction"), ("ternaries", TernaryTerm, "a ternary term")):
        if key in values:
            values[key] = [_record(part, table, what) for table in _listed(values[key], key)]
    return kind(**values)


def loads(text: str) -> Contents:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise MixtureFileError(f"it is not valid TOML: {error}.") from None
    if document.get("format") != FORMAT:
        raise MixtureFileError(f'it is not a mixture file: it lacks the line format = "{FORMAT}".')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise MixtureFileError("it lacks a whole-number format version.")
    if version > VERSION:
        raise MixtureFileError(f"it has format version {version}, and this azeo reads up to {VERSION}. Upgrade azeo.")
    required = ["format", "version", "pressure", "components", "activity"]
    _checked(document, "the file", [*required, "excess_enthalpy", "pairs"], required)
    activity = dict(document["activity"]) if isinstance(document["activity"], dict) else {}
    model = MODELS.get(str(activity.pop("model", "")).strip().lower())
    if model is None:
        raise MixtureFileError(f"[activity] needs a model, one of {listing(MODELS, 'or')}.")
    excess_enthalpy = document.get("excess_enthalpy", True)
    if not isinstance(excess_enthalpy, bool):
        raise MixtureFileError("excess_enthalpy must be true or false.")
    tables = _listed(document["components"], "components")
    components = tuple(_record(Component, table, f"component {i}") for i, table in enumerate(tables, start=1))
    pressure = positive(document["pressure"], "the pressure", "pressure")
    pairs = tuple(_record(Pair, table, "a pair") for table in _listed(document.get("pairs", []), "pairs"))
    if strays := [name for pair in pairs for name in pair.names if name not in [c.name for c in components]]:
        raise MixtureFileError(f"[[pairs]] names {strays[0]!r}, which is not one of the components.")
    return Contents(components, _record(model, activity, "[activity]"), pressure, excess_enthalpy, pairs)


def _text(path: Path) -> str:
    """The file's text. TOML is UTF-8, but Windows editors add a byte-order mark or save UTF-16."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise MixtureFileError(f"{error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise MixtureFileError(f"it is larger than {MAX_BYTES:,} bytes, the limit for a mixture file.")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise MixtureFileError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    return re.sub(r"\r\n?", "\n", text)


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise MixtureFileError(f"a mixture file is given by its path; got {path!r:.60}.")
    return Path(path).expanduser()


def read(path: Path) -> Contents:
    return loads(_text(path))


def _is_untouched(path: Path) -> bool:
    """Whether the file is empty or exactly as ``write`` left it, so that nothing typed by hand would be lost."""
    try:
        text = _text(path)
        return not text or dumps(loads(text)) == text
    except AzeoError:
        return False


def write(path: str | os.PathLike[str], contents: Contents, overwrite: bool) -> None:
    """Write beside the target and then rename, so that a failure leaves any earlier file whole."""
    if MODELS.get(getattr(contents.activity, "key", "")) is not type(contents.activity):
        raise MixtureFileError(f"only azeo's own activity models can be saved, not {type(contents.activity).__name__}.")
    target = as_path(path).resolve()
    if target.is_file() and not overwrite and not _is_untouched(target):
        raise MixtureFileError(
            f"{path} exists and holds something that save did not write. Pass overwrite=True to replace it."
        )
    try:
        replace_file(target, dumps(contents))
    except OSError as error:
        raise MixtureFileError(f"cannot write {path}: {error.strerror}.") from None
