"""Quantities with units, as engineers type them. pint converts them; it is imported only when a unit is met.

Inside azeo every quantity is a plain number in SI units, one for each of ``KINDS``.
"""

import re
import unicodedata
from copy import copy
from functools import cache
from typing import Any

import numpy as np

from .errors import InvalidInput
from .tables import listing

KINDS = {
    "temperature": ("K", "25 °C"),
    "pressure": ("Pa", "1.013 bar"),
    "flow": ("mol/s", "100 kmol/h"),
    "mass flow": ("kg/s", "5 t/h"),
    "molar energy": ("J/mol", "35 MJ/kmol"),
    "power": ("W", "2 MW"),
    "length": ("m", "24 in"),
    "density": ("kg/m³", "750 kg/m3"),
    "surface tension": ("N/m", "20 mN/m"),
    "heat transfer coefficient": ("W/(m² K)", "850 W/(m2 K)"),
    "molar mass": ("g/mol", "46 kg/kmol"),
    "fraction": ("", "99.5 %"),
}
"""The unit of a plain number, and an example for error messages."""
ATMOSPHERE = 101_325.0
PRESSURES = {name.lower(): name for name in ("Pa", "hPa", "kPa", "MPa", "mbar", "bar", "atm", "torr", "psi")}
PRESSURES |= {"mmhg": "torr", "inhg": "inHg", "psia": "psi", "bara": "bar", "kpaa": "kPa", "kg/cm2": "at", "ata": "at"}
GAUGE = {"psig": "psi", "barg": "bar", "mbarg": "mbar", "kpag": "kPa", "mpag": "MPa", "kg/cm2g": "at"}
"""Pressures are known in any case, since a millipascal is never meant. Gauge pressures count from one atmosphere."""
DEGREES = {"k": "K", "kelvin": "K", "c": "°C", "celsius": "°C", "f": "°F", "fahrenheit": "°F", "r": "°R"}
_WORDS = {"T": "t", "te": "t", "kt": "Gg", "lbs": "lb", "H": "h", "y": "year"}
_WORDS |= {"KW": "kW", "kw": "kW", "KJ": "kJ", "kgmol": "kmol", "kgmole": "kmol", "lbmole": "lbmol"}
_WORDS |= {"F": "degR", "C": "K"}
_ANY_CASE = {"mt": "t", "hr": "h", "yr": "year", "tph": "t/h", "tpd": "t/d", "tpa": "t/year", "tpy": "t/year"}
_ANY_CASE |= {"mtph": "t/h", "mtpd": "t/d", "kta": "Gg/year", "ktpa": "Gg/year", "pph": "lb/h", "kg": "kg", "lb": "lb"}
_ANY_CASE |= {"kmol": "kmol", "lbmol": "lbmol", "btu": "Btu", "mmbtu": "MMBtu", "mmlb": "Mlb", "mmkcal": "Gcal"}
"""Plant spellings that pint lacks, or would take for something else: a megatesla, a knot, a farad."""
_AMOUNT = re.compile(r"([-+]?(?:[1-9]\d{0,2}(?: \d{3})+|\d+|(?=\.\d))\.?\d*(?:[eE][-+]?\d+)?) ?(\D.*)")
_PARTS = {"%": 1e-2, "percent": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
BASES = dict.fromkeys(["mol", "mole", "molar", "mol/mol"], "mole")
BASES |= dict.fromkeys(["wt", "w", "w/w", "mass", "weight", "m/m"], "mass")


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    registry: Any = UnitRegistry()
    registry.define("lbmol = 453.59237 mol")
    registry.define("MMBtu = 1e6 Btu")
    return registry


def degree(text: str) -> str:
    """ "K", "°C", "°F" or "°R", or else the text as it is. A degree sign may be garbled by a code page."""
    return DEGREES.get(re.sub(r"^(deg(rees?)?|o|[^a-z]|\s)+", "", text.strip().casefold()), text)


def _spelled(unit: str) -> tuple[str, float]:
    """The unit as pint writes it, and the pressure from which it counts."""
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("−", "-").strip()
    key = re.sub(r"[\s()^]", "", unit.casefold()).replace("gauge", "g").replace("abs", "").replace("kgf", "kg")
    if key in PRESSURES or key in GAUGE:
        return (PRESSURES | GAUGE)[key], ATMOSPHERE * (key in GAUGE)
    if not re.search(r"[\d/%]", unit) and degree(unit) in DEGREES.values():
        return degree(unit), 0.0
    if re.search(r"(?<![a-z_])tons?\b", unit):
        raise InvalidInput(f"a ton in {unit!r} may be metric or short. Write 't' or 'short_ton'.")
    if roman := re.search(r"(?<![a-z])m(lb|btu)", unit, re.IGNORECASE):
        raise InvalidInput(f"the M in {unit!r} may be a thousand or a million. Write 'k{roman[1]}' or 'MM{roman[1]}'.")
    unit = re.sub(r"(?i)\b(lb|kg)[- ]mol", r"\1mol", unit.replace("°", "").replace("·", " "))
    unit = re.sub(r"[A-Za-z_]+", lambda word: _WORDS.get(word[0]) or _ANY_CASE.get(word[0].lower(), word[0]), unit)
    return re.sub(r"(?<=[A-Za-z])(-?\d)", r"**\1", unit), 0.0


def converted(value: Any, unit: str, target: str) -> Any:
    """Numbers in one unit, in another. It is None if the two measure different things, or one is unknown.

    >>> round(converted(15, "psig", "bar"), 4), converted(5, "t/h", "mol/s")
    (2.0475, None)
    """
    if unit == target:
        return value
    (source, zero), (goal, goal_zero) = _spelled(unit), _spelled(target)
    if len(source + goal) > 120 or re.search(r"\d\d|\*\*\W*\d\W*(\*\*|\^)", f"{source} {goal}"):
        return None  # pint would evaluate any tower of powers.
    try:
        amount = _registry().Quantity(value, source)
        if zero != goal_zero:
            amount = amount + _registry().Quantity(zero - goal_zero, "Pa")
        return amount.to(goal).magnitude
    except ImportError:
        raise
    except Exception:  # noqa: BLE001  (pint's parser raises many kinds)
        return None


def parsed(value: Any, what: str) -> tuple[Any, str] | None:
    """The amount and the unit of text or of a pint quantity. It is None for anything else."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return value.magnitude, f"{value.units:~C}"
    if not isinstance(value, str):
        return None
    text = " ".join(value.replace("−", "-").split())
    if re.match(r"[-+]?[\d.]*,\d", text):
        raise InvalidInput(f"the comma in {what}, {value!r:.40}, may mark decimals or thousands. Use a point, or none.")
    match = _AMOUNT.fullmatch(text)
    if not match or not re.search(r"[^\W\d]|[%℃℉]", match[2]):
        return None
    return float(match[1].replace(" ", "")), match[2].strip()


def share(value: Any, what: str) -> tuple[Any, str]:
    """A fraction, and its basis: "mole", "mass", or "" if it has none.

    >>> share("80 wt %", "x"), share("50 ppm", "x")[1], share(0.8, "x")
    ((0.8, 'mass'), '', (0.8, ''))
    """
    if not (given := parsed(value, what)):
        return value, ""
    amount, unit = given
    spaced = re.sub(r"(%|pp[mb])", r" \1 ", unit.casefold().replace("per cent", "%"))
    words = re.sub(r"[-().]|\bby\b", " ", spaced).split()
    parts, bases = [_PARTS[w] for w in words if w in _PARTS], [BASES[w] for w in words if w in BASES]
    if words and (len(parts) != 1 or len(words) != 1 + len(bases)):
        raise InvalidInput(f"{what} must be a number with no unit, or a fraction such as '80 %'; got {value!r:.40}.")
    return amount / round(1 / parts[0]) if parts else amount, bases[0] if bases else ""


def quantity(value: Any, what: str, *kinds: str) -> tuple[Any, str, str]:
    """The value in SI units, which of the ``kinds`` it is, and the unit that it had. A plain number is of the first."""
    if not (given := parsed(value, what)):
        if not isinstance(value, str):
            return value, kinds[0], ""
    else:
        for kind in kinds:
            if (amount := converted(*given, KINDS[kind][0])) is not None:
                return amount, kind, given[1]
    examples = listing((repr(KINDS[kind][1]) for kind in kinds), "or")
    raise InvalidInput(
        f"{what} {value!r:.40} is not understood. Give a number in {KINDS[kinds[0]][0]}, or text such as {examples}."
    )


def in_si(value: Any, what: str, kind: str) -> Any:
    """A number, text, a pint quantity or lists of them, in SI units. Plain numbers are left as they are."""
    if isinstance(value, list | tuple) and any(isinstance(item, str) or hasattr(item, "units") for item in value):
        return [in_si(item, what, kind) for item in value]
    if kind != "fraction":
        return quantity(value, what, kind)[0]
    amount, basis = share(value, what)
    if basis == "mass":
        raise InvalidInput(f"{what} is by mole here. For mass fractions, use azeo.stream or azeo.specify.")
    return amount


def in_units(value: Any, unit: str) -> Any:
    """Any result of azeo, which is in SI units, in another unit of the same kind.

    Parameters
    ----------
    value
        A number or an array in K, Pa, mol/s, kg/s, J/mol, W, m, kg/m³ or N/m; or text with its own unit.
    unit
        Such as "°F", "psig", "lbmol/h", "MMBtu/h" or "ft".

    Returns
    -------
    float or ndarray
        In that unit.

    Raises
    ------
    InvalidInput
        The unit is unknown, or of another kind.

    Examples
    --------
    >>> round(in_units(373.15, "°F"), 6), round(in_units("5 t/h", "lb/h"))
    (212.0, 11023)
    """
    amount, own = parsed(value, "the value") or (value, "")
    try:
        amount = np.asarray(amount, dtype=float)
    except (TypeError, ValueError):
        raise InvalidInput(f"the value must be numbers, or text such as '5 t/h'; got {value!r:.40}.") from None
    for source in [own] if own else [base for base, _ in KINDS.values()]:
        if (result := converted(amount, source, str(unit))) is not None:
            return result if np.ndim(result) else float(result)
    raise InvalidInput(f"{unit!r:.40} is not a unit of {f'what {own} measures' if own else listing(KINDS, 'or')}.")


_METRIC = {"temperature": "°C", "pressure": "kPa", "flow": "kmol/h", "mass flow": "kg/h", "power": "kW", "length": "m"}
_US = {"temperature": "°F", "pressure": "psia", "flow": "lbmol/h", "mass flow": "lb/h", "power": "MMBtu/h"}
SYSTEMS = {"metric": _METRIC, "us": _US | {"length": "ft"}, "si": {kind: KINDS[kind][0] for kind in _METRIC}}


class Units(dict[str, str]):
    """The unit in which each kind of quantity is shown."""

    by_mass = False
    """Whether compositions and flows are shown by mass, where there is room for only one basis."""

    @classmethod
    def like(cls, typed: dict[str, str], by_mass: bool = False) -> "Units":
        """The units that were typed, and for the rest US customary ones if pounds were among them."""
        units = cls(SYSTEMS["us" if any("lb" in unit for unit in typed.values()) else "metric"] | typed)
        units.by_mass = by_mass or "mass flow" in typed
        return units

    def changed(self, wanted: Any) -> "Units":
        """With a whole system, "metric", "US" or "SI", or with one or more units in the place of their kinds'."""
        units = copy(self)
        if isinstance(wanted, str) and wanted.lower() in SYSTEMS:
            units |= SYSTEMS[wanted.lower()]
            return units
        for unit in map(str, [wanted] if isinstance(wanted, str) else wanted or ()):
            if not (kinds := [kind for kind in self if converted(1.0, unit, KINDS[kind][0]) is not None]):
                raise InvalidInput(f"{unit!r:.40} is not 'metric', 'US', 'SI', or a unit of {listing(self, 'or')}.")
            units[kinds[0]] = unit
        return units

    def number(self, value: float, kind: str) -> str:
        """An SI value in this kind's unit, to four digits or, for a length, three."""
        shown = float(converted(value, KINDS[kind][0], self[kind]))
        digits = 3 if kind == "length" else 4
        if np.isnan(shown):
            return "–"
        return (
            f"{shown:.1f}" if kind == "temperature" else f"{shown:.{digits}g}" if abs(shown) < 1e3 else f"{shown:.0f}"
        )

    def text(self, value: float, kind: str) -> str:
        return f"{self.number(value, kind)} {self[kind]}"
