"""Pair parameters as other programs and books print them."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ..equilibrium.activity import NRTL, UNIQUAC, ActivityModel, Wilson, sizes
from ..equilibrium.component import GAS_CONSTANT
from ..equilibrium.inputs import number
from ..equilibrium.typed import TYPED
from ..errors import AdjustmentWarning, InvalidInput, MissingParameter, warn
from ..tables import listing
from .names import position, squeezed

PAIR_MODELS: dict[str, Any] = {"nrtl": NRTL, "uniquac": UNIQUAC, "wilson": Wilson}
_ENERGIES = {"cal/mol": 4.184, "kcal/kmol": 4.184, "kcal/mol": 4184, "j/mol": 1, "kj/kmol": 1, "kj/mol": 1000}
_ENERGIES |= {"j/kmol": 1e-3, "k": GAS_CONSTANT}
_DEGREES = {"k": 1.0, "c": 1.0, "r": 1.8, "f": 1.8}
"""Aspen Plus evaluates these terms at an absolute temperature, whose degree is that of the unit shown."""
_TITLES = {"aspen": "Aspen Plus", "aspenplus": "Aspen Plus", "dechema": "DECHEMA", "chemsep": "ChemSep"}


def _aspen(model: str, given: dict[str, float], degree: float) -> tuple[list[list[float]], float | None]:
    """The terms (a, b, c, d) for ij and ji, and alpha. Those that are read are taken out of ``given``."""
    terms = []
    for fitted_range in ("tlower", "tupper"):
        given.pop(fitted_range, None)
    for way in ("ij", "ji"):
        a, b, c, d = (given.pop(letter + way, 0.0) for letter in ("abef" if model == "nrtl" else "abcd"))
        terms.append([a + c * np.log(degree), b / degree, c, d * degree])
    for key in ("dij",) if model == "nrtl" else ("eij", "eji"):
        if given.pop(key, 0):
            raise InvalidInput(f"azeo's {model} has no term like Aspen Plus's {key}, so that must be 0.")
    return terms, given.pop("cij", None) if model == "nrtl" else 0.0


def _energies(model: str, given: dict[str, float], joules: float) -> tuple[list[list[float]], float | None]:
    if not {"a12", "a21"} <= given.keys():
        raise MissingParameter("each pair needs A12 and A21.")
    scale = joules / GAS_CONSTANT * (1 if model == "nrtl" else -1)
    terms = [[0, given.pop(key) * scale, 0, 0] for key in ("a12", "a21")]
    return terms, given.pop("alpha12", given.pop("alpha", None)) if model == "nrtl" else 0.0


def pair_parameters(
    model: str,
    names: Sequence[str],
    pairs: Mapping[tuple[str, str], Mapping[str, float]],
    convention: str,
    unit: str | None = None,
    *,
    r: Sequence[float] | None = None,
    q: Sequence[float] | None = None,
    volumes: Sequence[float] | None = None,
) -> ActivityModel:
    """An activity model for ``azeo.mixture(*names, model=...)``, from parameters as a source prints them.

    Parameters
    ----------
    model
        "nrtl", "uniquac" or "wilson".
    names
        The substances that the parameters belong to, in the order of ``r``, ``q`` and ``volumes``. A mixture may list
        them in any order, or hold only some.
    pairs
        For each pair of names, its parameters by their printed names.
    convention
        "aspen" has aij, aji, bij, ... with cij as NRTL's alpha. "dechema" and "chemsep" have A12, A21 and alpha12.
    unit
        Of Aspen's temperature, by default "K"; or of the energies, such as "cal/mol", "J/mol" or "K". For DECHEMA
        "cal/mol" is assumed, with a warning. ChemSep's files use several, so there it is required.
    r, q
        UNIQUAC's volume and area of each molecule.
    volumes
        The liquids' molar volumes in any one unit, which Wilson needs outside Aspen Plus.

    Returns
    -------
    ActivityModel
        In azeo's own form.

    Raises
    ------
    InvalidInput, MissingParameter
        A name or a unit is unknown, or a pair is lacking.

    Examples
    --------
    >>> typed = {("ethanol", "water"): {"A12": -57.96, "A21": 1241.74, "alpha12": 0.2937}}
    >>> round(pair_parameters("nrtl", ["water", "ethanol"], typed, "dechema", "cal/mol").b[0][1], 1)
    624.9
    """
    key, title = str(model).strip().lower(), _TITLES.get(squeezed(str(convention)))
    if key not in PAIR_MODELS or not title or not isinstance(pairs, Mapping) or isinstance(names, str):
        raise InvalidInput(
            "give 'nrtl', 'uniquac' or 'wilson'; a list of names; a dictionary of parameters for each pair of them; "
            "and 'aspen', 'dechema' or 'chemsep'."
        )
    aspen, n, assumed = title == "Aspen Plus", len(names), not unit
    unit, units = unit or {"Aspen Plus": "K", "DECHEMA": "cal/mol"}.get(title), _DEGREES if aspen else _ENERGIES
    if (factor := units.get(squeezed(str(unit)).lstrip("°"))) is None:
        raise InvalidInput(f"pass unit= for {title}'s parameters: {listing(units, 'or')}.")
    terms, alpha, done = np.zeros((4, n, n)), np.zeros((n, n)), set[frozenset[int]]()
    for pair, values in pairs.items():
        places = [position(str(name), names) for name in pair] if isinstance(pair, tuple) else []
        if len(found := [k for k in places if k is not None]) != 2 or len(set(places)) != 2 or set(found) in done:
            raise InvalidInput(f"{pair!r} must be two of {listing(names)}, and each pair is given once.")
        if not isinstance(values, Mapping):
            raise InvalidInput(f"the parameters of {pair!r} must be a dictionary by their printed names.")
        (i, j), given = found, {str(k).lower(): number(v, f"{k} of {pair}") for k, v in values.items()}
        (terms[:, i, j], terms[:, j, i]), nonrandomness = (_aspen if aspen else _energies)(key, given, factor)
        if given:
            raise InvalidInput(f"{title}'s {key} has no parameter {next(iter(given))!r}.")
        if nonrandomness is None:
            raise MissingParameter(f"NRTL needs {'cij' if aspen else 'alpha12'} for {'/'.join(pair)}.")
        alpha[i, j] = alpha[j, i] = nonrandomness
        done.add(frozenset(found))
    if missing := [f"{names[i]}/{names[j]}" for i, j in combinations(range(n), 2) if {i, j} not in done]:
        raise MissingParameter(f"there are no parameters for {listing(missing)}.")
    extra: dict[str, Any] = {"nrtl": {"alpha": alpha}, "uniquac": {"r": r, "q": q}}.get(key, {})  # type: ignore[assignment]
    extra |= {"volumes": volumes} if key == "wilson" and not aspen else {}
    if lacking := [name for name, value in extra.items() if value is None]:
        raise MissingParameter(f"{title}'s {key} also needs {listing(lacking)}, with a value for each component.")
    if "volumes" in extra:
        logs = np.log(sizes(extra.pop("volumes"), "the volumes", n))
        terms[0] = logs - logs[:, None]
    matrices = {letter: matrix for letter, matrix in zip("abcd", terms, strict=True) if matrix.any() or letter == "b"}
    if assumed and not aspen:
        warn(f"{title}'s parameters are assumed to be in {unit}. Pass unit=, as tables also use K.", AdjustmentWarning)
    source = f"{TYPED} in the convention of {title}, {'assumed to be ' * assumed}in {unit}"
    return PAIR_MODELS[key](**matrices, **extra, source=source).belonging_to((str(name), "") for name in names)
