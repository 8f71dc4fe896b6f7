"""What the heading of a column of measurements says: its quantity, unit, phase and component."""

import re
from dataclasses import dataclass

from ..units import DEGREES, GAUGE, PRESSURES, degree

UNITS = {"T": {*DEGREES.values()}, "P": {*PRESSURES, *GAUGE}}
"""Those that a heading may name."""
_ASIDE = {"u", "uc", "sd", "std", "stdev", "sigma", "σ", "err", "error", "uncertainty", "dev", "deviation", "delta"}
_ASIDE |= {"δ", "calc", "cal", "calculated", "model", "fit", "pred", "sat", "gamma", "γ", "density", "time", "ln"}
_WORDS = {
    "T": {"t", "temp", "temperature", "temperatur", "tb", "bp", "boiling", "teq", "texp", "θ", "ϑ"},
    "P": {"p", "pres", "press", "pressure", "druck", "ptot", "pexp"},
    "y": {"y", "yexp", "vapour", "vapor", "vap", "gas"},
    "x": {"x", "xexp", "liquid", "liq"},
    "w": {"w"},
    "mass": {"mass", "wt", "weight", "kg", "g"},
    "mole": {"mol", "mole", "molar", "moles", "kmol"},
    "volume": {"vol", "volume"},
    "per cent": {"%", "pct", "percent", "percentage", "cent"},
}
_LAYERS = {"i", "ii", "org", "organic", "aq", "aqueous", "upper", "lower", "top", "bottom", "extract", "raffinate"}
_LAYERS |= {"alpha", "beta", "α", "β", "light", "heavy"}
_FILLERS = {"in", "of", "the", "per", "frac", "fraction", "fractions", "phase", "layer", "out", "exp", "by"}
_FILLERS |= {"experimental", "measured", "composition", "point", "deg", "degree", "degrees", "abs", "total", "-"}


@dataclass(frozen=True)
class Heading:
    """``quantity`` is "T", "P", "x", "y", "w" (a liquid, usually by mass), or "" for a side column."""

    text: str
    quantity: str = ""
    unit: str = ""
    """Of a temperature or a pressure. An unknown one is kept as it was written."""
    basis: str = ""
    per_cent: bool = False
    component: int | str | None = None
    """Counted from 0, or a name."""
    layer: str = ""


def _measure(text: str, quantity: str, words: list[str]) -> Heading:
    rest = [w for w in words if w not in _WORDS[quantity] | _FILLERS | _WORDS["x"] | _WORDS["y"]]
    rest = rest[: rest.index("at")] if "at" in rest else rest
    if quantity == "T":
        known = [unit for unit in map(degree, rest) if unit in UNITS[quantity]]
        known *= not any(word.isdigit() for word in rest)
    else:
        known = [unit for unit in ["".join(rest)] if unit in UNITS[quantity]]
    return Heading(text, quantity, known[0] if len(known) == 1 else " ".join(rest))


def heading(text: str) -> Heading:
    """What a heading says.

    >>> found = heading("mol_pct_acetone_vapour")
    >>> found.quantity, found.basis, found.per_cent, found.component
    ('y', 'mole', True, 'acetone')
    """
    spaced = re.sub(r"^([xyw](?=[A-Z])|T(?=[KC]$))", r"\1 ", text.lstrip("# ")).casefold().replace("_", " ")
    spaced = re.sub(r"^100 ?[*·×]? ?(?=[xyw])", "% ", re.sub(r" ?/ ?1$|,(?=[a-z ])", " ", spaced))
    spaced = re.sub(r"\b([xyw]) ([a-d])\b(?!-)", lambda m: f"{m[1]}{'abcd'.index(m[2]) + 1}", spaced)
    spaced = re.sub(r"\bw ?/ ?w\b", " mass ", spaced).replace("v/v", " vol ")
    spaced = re.sub(r"\b([xyw]) ?(\d)(?![\d,-])", r"\1 \2 ", spaced)
    primes = re.search(r"""(['′"″]+) ?(?:$|[\d(\[/ ])""", spaced)
    numbered = re.search(r"\b(?:phase|layer|liquid|l) ?([12])\b", spaced)
    spaced = spaced.replace(numbered[0], " ") if numbered else spaced
    words = re.findall(r"%|\d(?:,\d)*-[\w-]+|[^\W_][\w-]*", spaced)
    said = {key for key, options in _WORDS.items() if options.intersection(words)}
    if _ASIDE.intersection(words) or "±" in text:
        return Heading(text)
    first = next((key for word in words for key in "TPxyw" if word in _WORDS[key]), "")
    if first in ("T", "P"):
        return _measure(text, first, words)
    layer = " ".join([w for w in words if w in _LAYERS] + [m[1] for m in (numbered, primes) if m])
    basis = next((key for key in ("volume", "mass", "mole") if key in said), "")
    quantity = next((key for key in "ywx" if key in said), "x" if layer and (basis or numbered) else "")
    symbols = {"x", "y", "xexp", "yexp"}.intersection(words)
    basis = basis or ("mass" if "w" in said else "mole" if symbols or "per cent" not in said else "")
    rest = [w for w in words if not any(w in options for options in (*_WORDS.values(), _LAYERS, _FILLERS))]
    names = [word for word in rest if not word.isdigit()]
    component: int | str | None = " ".join(rest if rest[:1] != names[:1] and not numbered else names) or None
    if not names:
        component = int(rest[0]) - 1 if len(rest) == 1 and rest[0] != "0" else None
        quantity *= not rest or (component is not None and 1 not in (len(rest) - 1, words[0].isdigit()))
    elif rest[0].isdigit() and re.search(rf"[xyw] {rest[0]} ", spaced):
        component = " ".join(names)
    return Heading(text, quantity, "", basis, "per cent" in said, component, layer)
