"""From what a user types to one substance in the ``chemicals`` index."""

import re
import sys
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple

from ..equilibrium.inputs import REGISTERS, place
from ..errors import AdjustmentWarning, AzeoError, MissingParameter, UnknownComponent, warn
from ..tables import listing
from .usage import ABBREVIATIONS, ALSO, AMBIGUOUS, BLENDS, LOCANTS, SYSTEMATIC, TRIVIAL_NAMES

MAX_LENGTH = 200


class Substance(NamedTuple):
    name: str
    """As the user typed it, tidied; or the common name, for a CAS number or a formula."""
    cas: str
    common_name: str
    formula: str
    smiles: str
    molar_mass: float


def squeezed(name: str) -> str:
    """A name without its case, spaces and hyphens. Those between digits become commas, to keep 1,2 apart from 12.

    >>> squeezed(" 1,2 Dichloro-ethane")
    '1,2dichloroethane'
    """
    return re.sub(r"[\s_-]+", "", re.sub(r"(?<=\d)[\s,_-]+(?=\d)", ",", name.casefold()))


def tidied(name: str) -> str:
    """A name with plain hyphens and single spaces, as pasted text often lacks."""
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", name)).split())


def can_look_up() -> bool:
    """Whether the databank's packages are there. In a browser they may not be."""
    return all(sys.modules[name] if name in sys.modules else find_spec(name) for name in ("thermo", "chemicals"))


def _database() -> Any:
    from chemicals.identifiers import get_pubchem_db

    return get_pubchem_db()


@cache
def _common() -> tuple[dict[str, Any], list[Any]]:
    """The few thousand common substances by squeezed synonym, and as a list.

    The shared index of ``chemicals`` grows once anything misses in it; this private copy gives the same answer whatever
    was looked up before.
    """
    from chemicals.identifiers import ChemicalMetadataDB

    database = ChemicalMetadataDB(main_db=None)
    index = {squeezed(name): entry for name, entry in database.name_index.items() if len(name) < 40}
    entries = list(database.CAS_index.values())
    index |= {name: entry for name, entry in database.name_index.items() if name.islower()}
    index |= {squeezed(entry.common_name): entry for entry in entries if squeezed(entry.common_name) not in index}
    return index, entries


def _by_cas(cas: str) -> Any:
    return _database().search_CAS(cas)


def _by_formula(text: str) -> Any:
    """The only common substance with this formula. Isomers are refused, since the index would pick one silently."""
    if not re.fullmatch(r"([A-Z][a-z]?\d*)+", text) or not re.search(r"\d", text):
        return None
    isomers = [entry for entry in _common()[1] if entry.formula == text]
    if len(isomers) > 1:
        names = sorted({entry.common_name for entry in isomers}, key=len)
        raise UnknownComponent(f"{text} is the formula of {listing(names[:4])}. Give a name or a CAS number.")
    return isomers[0] if isomers else None


def _suggestions(key: str) -> list[str]:
    index, entries = _common()
    names = {squeezed(entry.common_name): entry.common_name for entry in entries}
    near = [names[match] for match in get_close_matches(key, names, 3, 0.72)]
    if len(near) < 3:
        alike = [name for name in index if abs(len(name) - len(key)) < 2 and name[:1] == key[:1]]
        near += [index[match].common_name for match in get_close_matches(key, alike, 3, 0.82)]
    return list(dict.fromkeys(near))[:3]


def _doubt(key: str, entry: Any) -> str:
    """Why a match in the index needs confirming, if it does. Many of its synonyms are wrong."""
    own = squeezed(entry.common_name)
    if key in (own, squeezed(entry.iupac_name), entry.formula.lower()) or key in TRIVIAL_NAMES:
        return ""
    if not SYSTEMATIC.fullmatch(key):
        return "by a loose synonym"
    if LOCANTS.match(key) or re.search(r"\d", key) or own in (f"1{key}", f"n{key}"):
        return ""
    bare = {other.common_name: squeezed(LOCANTS.sub("", other.common_name)) for other in _common()[1]}
    isomers = sorted(name for name, stem in bare.items() if stem == key and name != entry.common_name)
    return f"but it may also be {listing(isomers[:6], 'or')}" if isomers else ""


def _matched(name: str) -> tuple[Substance, str]:
    """The substance, and any reason to doubt that it is the one meant."""
    text = tidied(name)
    key, label, doubt = squeezed(text), text.lower(), ""
    if not key or len(text) > MAX_LENGTH:
        raise UnknownComponent(f"a component's name must have 1 to {MAX_LENGTH} characters; got {name[:40]!r}.")
    if BLENDS.search(label):
        raise UnknownComponent(
            f"{name!r} is a blend or a trade name, not one substance. Give the components that it holds, or the one "
            "that is to stand for it."
        )
    if key in AMBIGUOUS:
        raise UnknownComponent(f"{name!r} is ambiguous: it may be {listing(AMBIGUOUS[key], 'or')}. Write the name out.")
    if not can_look_up():
        raise MissingParameter(
            f"{name!r} cannot be looked up, because the packages thermo and chemicals are not installed here. Open a "
            "mixture file, or one of azeo.example_mixtures()."
        )
    if re.fullmatch(r"\d{2,7},\d\d,\d", key):
        entry, label = _by_cas(key.replace(",", "-")), ""
    elif key in ABBREVIATIONS:
        entry, label = _by_cas(ABBREVIATIONS[key]), ""
        doubt = f"but it may also be {ALSO[key]}" if key in ALSO else ""
    elif not re.search("[a-z]", key):
        entry = None
    elif entry := _by_formula(text):
        label = ""
    else:
        index = _common()[0]
        entry = index.get(label) or index.get(key)
        for spelling in (label, key, re.sub(r"(?<=\d) | (?=\d)", "-", label), label.replace(" ", "-")):
            entry = entry or _database().search_name(spelling)
        doubt = _doubt(key, entry) if entry else ""
    if not entry:
        near = _suggestions(key)
        hint = f"Did you mean {listing(map(repr, near), 'or')}?" if near else "Try another name or the CAS number."
        raise UnknownComponent(f"{name!r} is not a known component. {hint}")
    # An ordinary synonym stays as typed. Shorthand, or a vague name such as "xylene", shows what it was taken to mean.
    usual = len(label) > 4 and label in map(str.lower, entry.synonyms) and key not in squeezed(entry.common_name)
    shown = label if usual else entry.common_name
    return Substance(shown, entry.CASs, entry.common_name, entry.formula, entry.smiles, entry.MW), doubt


def identify(name: str) -> Substance:
    """The substance that a name, a synonym or a CAS number stands for, whatever its case and spacing."""
    found, doubt = _matched(name)
    if doubt:
        taken = f"{name!r} is taken to be {found.common_name} (CAS {found.cas}), {doubt}"
        warn(f"{taken}. If that is right, use that name or number.", AdjustmentWarning)
    return found


@cache
def _registered(name: str) -> str:
    """A letter or two, such as "B", is a label and not an element."""
    try:
        return _matched(name)[0].cas if len(name) > 2 or squeezed(name) in ABBREVIATIONS else ""
    except AzeoError:
        return ""


REGISTERS.append(lambda name: _registered(name) if can_look_up() else "")


def position(label: str, names: Sequence[str]) -> int | None:
    """Which of the names a column's label stands for, if any.

    >>> position("Butanol", ["water", "n-butanol"])
    1
    """
    keys = [squeezed(name) for name in names]
    for key in (squeezed(label), f"n{squeezed(label)}", f"1{squeezed(label)}"):
        if key in keys:
            return keys.index(key)
    return place(label, names)
