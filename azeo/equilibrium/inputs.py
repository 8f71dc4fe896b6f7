"""Checks of what users pass in, each with a message that names the likely slip."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import AdjustmentWarning, InvalidComposition, InvalidInput, TooLarge, warn
from ..numerics import Array
from ..tables import listing
from ..units import in_si, parsed

MAX_COMPOSITIONS = 1_000_000
MAX_VOLATILITIES = 100
ROUNDING = 0.0201
"""How far from 1 mole fractions may sum: four values, each rounded to two decimals."""
NOTICEABLE = 1e-3
"""Adjustments above this get a warning."""

REGISTERS: list[Callable[[str], str]] = []
"""Each gives the CAS number that a name firmly stands for, or "". The databank, a layer below, adds its own."""


def numbers(value: Any, what: str, error: type[InvalidInput] = InvalidInput, kind: str = "fraction") -> Array:
    """``value`` as a new array of finite floats, in the SI unit of one of the ``units.KINDS``."""
    value = in_si(value, what, kind)
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        form = "without quotes, or text such as '80 %' with no < or >"
        form = form if isinstance(value, str) else "in rows of equal length"
        raise error(f"{what} must be numbers, {form}; got {value!r:.80}.") from None
    if not np.isfinite(array).all():
        raise error(f"{what} must be finite, but holds NaN, None or infinity.")
    return array


def number(value: Any, what: str, low: float = -np.inf, high: float = np.inf, kind: str = "fraction") -> float:
    """``value`` as one finite float from ``low`` to ``high``."""
    array = numbers(value, what, kind=kind)
    if array.ndim:
        raise InvalidInput(f"{what} must be one number, not {array.size}.")
    if not low <= array <= high:
        bounds = f"at least {low:g}" if high == np.inf else f"between {low:g} and {high:g}"
        raise InvalidInput(f"{what} must be {bounds}; got {float(array):g}.")
    return float(array)


def positive(value: Any, what: str, kind: str = "fraction") -> float:
    if (result := number(value, what, kind=kind)) <= 0:
        raise InvalidInput(f"{what} must be positive; got {result:g}.")
    return result


def count(value: Any, what: str, low: int, high: int) -> int:
    """``value`` as a whole number from ``low`` to ``high``."""
    result = number(value, what, low)
    if result != int(result):
        raise InvalidInput(f"{what} must be a whole number; got {result:g}.")
    if result > high:
        raise TooLarge(f"{what} is {result:,.0f}, and the limit is {high:,}.")
    return int(result)


def cas_number(name: str) -> str:
    return next(filter(None, (register(name) for register in REGISTERS)), "")


def place(label: Any, names: Sequence[str]) -> int | None:
    """Which of the names a label stands for: itself in any case, or else a synonym, an abbreviation or a CAS number."""
    text, folded = str(label).strip(), [name.casefold() for name in names]
    if text in names or text.casefold() in folded:
        return names.index(text) if text in names else folded.index(text.casefold())
    cas = cas_number(text)
    return next((i for i, name in enumerate(names) if cas and cas_number(name) == cas), None)


def by_name(value: Any, names: Sequence[str], what: str, absent: Any = 0.0, amounts: str = "x") -> Any:
    """Values by name as a list in the order of ``names``, or rows of them; anything else as it is.

    A stream gives its ``amounts``, "x" or "flows". pandas objects go by their labels, if those are the names.
    """
    if hasattr(value, "flows") and hasattr(value, "x"):
        if not hasattr(value, "mixture"):
            return getattr(value, amounts)
        value = {name: v for name, v in zip(value.mixture.names, getattr(value, amounts), strict=True) if v}
    elif hasattr(value, "to_dict") and all(isinstance(k, str) and place(k, names) is not None for k in value.keys()):  # noqa: SIM118
        value = value.to_dict("records") if value.ndim == 2 else value.to_dict()
    if isinstance(value, list | tuple) and any(isinstance(row, Mapping) or hasattr(row, "flows") for row in value):
        return [in_si(by_name(row, names, what, absent, amounts), what, "fraction") for row in value]
    if not isinstance(value, Mapping):
        return value
    placed: dict[int, Any] = {}
    for label, amount in value.items():
        if (i := place(label, names)) is None:
            raise InvalidComposition(f"{what} names {label!r}, which is not in this mixture of {listing(names)}.")
        if i in placed:
            raise InvalidComposition(f"{what} names {names[i]} twice.")
        placed[i] = amount
    return [placed.get(i, absent) for i in range(len(names))]


def rounded_compositions(value: Any, names: Sequence[str], what: str) -> tuple[Array, Array]:
    """Checked and normalised mole fractions of shape (n,) or (m, n), and the sums that they had."""
    rows = value.shape[0] if isinstance(value, np.ndarray) and value.ndim else 0
    if max(rows, len(value) if isinstance(value, list | tuple) else 0) > MAX_COMPOSITIONS:
        raise TooLarge(f"{what} has more than {MAX_COMPOSITIONS:,} rows, the limit for one call. Pass it in parts.")
    x = numbers(by_name(value, names, what), what, InvalidComposition)
    if x.ndim not in (1, 2) or x.shape[-1] != len(names) or not x.size:
        raise InvalidComposition(
            f"{what} needs {len(names)} mole fractions, for {listing(names)}, or rows of {len(names)}; "
            f"got shape {x.shape}."
        )
    if x.min() < -1e-12:
        name = names[int(x.argmin()) % len(names)]
        raise InvalidComposition(f"{what} has a negative mole fraction of {name}: {x.min():g}.")
    np.maximum(x, 0.0, out=x)
    total = x @ np.ones(len(names))
    worst = np.abs(total - 1).argmax()
    if abs((found := total.flat[worst]) - 1) > ROUNDING:
        where = f"row {worst} of {what}" if x.ndim == 2 else what
        if abs(found / 100 - 1) <= ROUNDING:
            raise InvalidComposition(f"{where} sums to {found:g}, like percentages. Divide by 100 for mole fractions.")
        raise InvalidComposition(f"{where} sums to {found:g}, but mole fractions sum to 1.")
    return x / total[..., None], total


def compositions(value: Any, names: Sequence[str], what: str = "the composition") -> Array:
    """Checked mole fractions of shape (n,) or (m, n), scaled to sum to exactly 1."""
    x, total = rounded_compositions(value, names, what)
    worst = total.flat[np.abs(total - 1).argmax()]
    if abs(worst - 1) > NOTICEABLE:
        warn(f"{what} sums to {worst:g}; it was scaled to 1.", AdjustmentWarning)
    return x


def one_composition(value: Any, names: Sequence[str], what: str) -> Array:
    x = compositions(value, names, what)
    if x.ndim != 1:
        raise InvalidComposition(f"{what} must be one composition, not {len(x)} rows.")
    return x


def volatilities(alpha: Any) -> tuple[tuple[str, ...], Array]:
    """Names and checked volatilities, from a dictionary or from a list, whose components are called A, B, C, ..."""
    values = numbers(list(alpha.values()) if isinstance(alpha, Mapping) else alpha, "the volatilities")
    if values.ndim != 1 or values.size < 2:
        raise InvalidInput("give a relative volatility for each of at least two components.")
    if values.size > MAX_VOLATILITIES:
        raise TooLarge(f"{values.size} volatilities were given, and the limit is {MAX_VOLATILITIES}.")
    letters = [chr(65 + i % 26) + str(i // 26 or "") for i in range(values.size)]
    names = tuple(map(str, alpha if isinstance(alpha, Mapping) else letters))
    if values.min() <= 0:
        raise InvalidInput(f"volatilities must be positive, and that of {names[values.argmin()]} is {values.min():g}.")
    return names, values


def pascals(pressure: Any) -> float:
    """A pressure in Pa, from a number in Pa or from text with a unit.

    >>> pascals("1.5 bar")
    150000.0
    """
    P = positive(pressure, "the pressure", "pressure")
    if (P <= 1000 or 1013 <= P <= 1013.25) and not parsed(pressure, "the pressure"):
        unit = "bar" if P < 30 else "mmHg" if P == 760 else "mbar" if P > 1000 else "kPa"
        raise InvalidInput(
            f"the pressure is in Pa, and {P:g} looks like {unit}. Write pressure='{P:g} {unit}', or "
            f"pressure='{P:g} Pa' if that deep a vacuum is meant."
        )
    return P
