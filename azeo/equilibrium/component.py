"""Pure-component correlations. Each one records where its numbers came from."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InvalidInput
from ..numerics import Array
from .inputs import number, numbers, pascals, positive

GAS_CONSTANT = 8.314462618
T_REFERENCE = 298.15
FROM_USER = "given by the user"
_KINDS = dict.fromkeys(["T", "T_min", "T_max", "critical_temperature"], "temperature")
_KINDS |= {"critical_pressure": "pressure", "heat_of_vaporisation": "molar energy", "molar_mass": "molar mass"}


def store(record: Any, **values: Any) -> None:
    """Set checked values on a frozen dataclass, from its ``__post_init__``."""
    for name, value in values.items():
        object.__setattr__(record, name, value)


def store_floats(record: Any) -> None:
    for field in fields(record):
        value = getattr(record, field.name)
        if field.type is float or (field.type == float | None and value is not None):
            what, kind = f"{field.name} of {type(record).__name__}", _KINDS.get(field.name, "fraction")
            store(record, **{field.name: number(value, what, kind=kind)})
        elif field.type is str and not isinstance(value, str):
            raise InvalidInput(f"{field.name} of {type(record).__name__} must be text; got {value!r}.")


@dataclass(frozen=True)
class VapourPressure:
    r"""A vapour pressure correlation. Called with T in K, it gives Pa.

    .. math:: \ln(P / \text{Pa}) = A + \frac{B}{T + C} + D T + E \ln T + F T^G

    Parameters
    ----------
    A, B, C, D, E, F, G
        The constants, for T in K. ``antoine`` converts those of other forms.
    T_min, T_max
        The range in K, outside which a result comes with a warning.
    source
        Where the numbers come from.
    """

    A: float
    B: float
    C: float = 0.0
    D: float = 0.0
    E: float = 0.0
    F: float = 0.0
    G: float = 2.0
    T_min: float | None = None
    T_max: float | None = None
    source: str = FROM_USER

    def __post_init__(self) -> None:
        store_floats(self)

    @classmethod
    def antoine(
        cls,
        A: float,
        B: float,
        C: float,
        *,
        unit: str = "Pa",
        celsius: bool = False,
        base: float = 10.0,
        T_min: float | None = None,
        T_max: float | None = None,
        source: str = FROM_USER,
    ) -> Self:
        """From ``log(P / unit) = A - B / (T + C)``, with T in K or, if ``celsius``, in °C. The range is in K.

        >>> water = VapourPressure.antoine(8.07131, 1730.63, 233.426, unit="mmHg", celsius=True)
        >>> round(float(water(373.15)), -2)
        101300.0
        """
        A, B, C = numbers([A, B, C], "Antoine's constants")
        ln_base, ln_unit = np.log(positive(base, "the base")), np.log(pascals(f"1 {unit}"))
        return cls(A * ln_base + ln_unit, -B * ln_base, C - 273.15 * celsius, T_min=T_min, T_max=T_max, source=source)

    def __call__(self, T: ArrayLike) -> Array:
        """The vapour pressure in Pa."""
        T = numbers(T, "the temperature", kind="temperature")
        return np.exp(self.A + self.B / (T + self.C) + self.D * T + self.E * np.log(T) + self.F * T**self.G)


@dataclass(frozen=True)
class Dimerisation:
    r"""The pairing of an acid's molecules in the vapour.

    .. math:: p_\text{dimer} = K p_\text{monomer}^2, \qquad \ln(K \cdot \text{Pa}) = A + B / T

    Parameters
    ----------
    A, B
        A is a pure number, and B is in K.
    source
        Where the numbers come from.
    """

    A: float
    B: float
    source: str = FROM_USER

    def __post_init__(self) -> None:
        store_floats(self)


@dataclass(frozen=True)
class Virial:
    r"""The constants of Tsonopoulos's second virial coefficient. The component also needs its critical temperature.

    .. math:: \frac{B P_c}{R T_c} = f^{(0)}(T_r) + \omega f^{(1)}(T_r) + \frac{a}{T_r^6} - \frac{b}{T_r^8}

    Parameters
    ----------
    critical_pressure, acentric_factor
        In Pa, and a pure number.
    a, b
        The terms of a polar substance.
    source
        Where the numbers come from.
    """

    critical_pressure: float
    acentric_factor: float
    a: float = 0.0
    b: float = 0.0
    source: str = FROM_USER

    def __post_init__(self) -> None:
        store_floats(self)
        number(self.critical_pressure, "the critical pressure in Pa", 1e5, 1e9)
        number(self.acentric_factor, "the acentric factor", -0.5, 2.5)


@dataclass(frozen=True)
class Enthalpy:
    r"""A liquid's heat capacity, and its heat of vaporisation in Watson's form.

    .. math:: \Delta h(T') = \Delta h(T) \left(\frac{T_c - T'}{T_c - T}\right)^m

    Parameters
    ----------
    heat_capacity
        A constant in J/(mol K), or the coefficients of 1, T, T², ...
    heat_of_vaporisation, T
        In J/mol, and the temperature in K at which it holds.
    exponent
        m. The default keeps the heat constant; any other needs the component's critical temperature.
    source
        Where the numbers come from.
    """

    heat_capacity: Any
    heat_of_vaporisation: float
    T: float = T_REFERENCE
    exponent: float = 0.0
    source: str = FROM_USER

    def __post_init__(self) -> None:
        store_floats(self)
        coefficients = np.atleast_1d(numbers(self.heat_capacity, "the heat capacity"))
        if coefficients.ndim != 1 or not coefficients.size:
            raise InvalidInput("the heat capacity must be one number or a list of polynomial coefficients.")
        store(self, heat_capacity=tuple(coefficients.tolist()))
        if self.heat_of_vaporisation < 500:
            raise InvalidInput(
                f"the heat of vaporisation is in J/mol, and {self.heat_of_vaporisation:g} is too small: is it kJ/mol?"
            )


@dataclass(frozen=True)
class Component:
    """One substance. Only the name and the vapour pressure are needed for phase equilibrium.

    Parameters
    ----------
    name, cas
        What it is called, and its CAS number.
    vapour_pressure, enthalpy, dimerisation
        A ``VapourPressure``; for energy balances an ``Enthalpy``; and for an acid a ``Dimerisation``.
    molar_mass, critical_temperature
        In g/mol, and in K.
    virial
        A ``Virial``, if its vapour is to be a real gas.
    """

    name: str
    vapour_pressure: VapourPressure
    enthalpy: Enthalpy | None = None
    dimerisation: Dimerisation | None = None
    cas: str = ""
    molar_mass: float | None = None
    """In g/mol."""
    critical_temperature: float | None = None
    virial: Virial | None = None

    def __post_init__(self) -> None:
        store_floats(self)
        if not self.name.strip():
            raise InvalidInput("a component needs a name.")
        for value, kind, optional in (
            (self.vapour_pressure, VapourPressure, False),
            (self.enthalpy, Enthalpy, True),
            (self.dimerisation, Dimerisation, True),
            (self.virial, Virial, True),
        ):
            if not (isinstance(value, kind) or (optional and value is None)):
                raise InvalidInput(f"{self.name} needs an azeo.{kind.__name__}; got {value!r:.60}.")
        if self.virial and (self.dimerisation or not (self.critical_temperature or 0) > 0):
            raise InvalidInput(f"a virial vapour of {self.name} needs a critical temperature, and no dimerisation.")
        if self.molar_mass is not None:
            positive(self.molar_mass, f"the molar mass of {self.name}")
        if self.enthalpy and self.enthalpy.exponent and not (self.critical_temperature or 0) > self.enthalpy.T:
            raise InvalidInput(
                f"the heat of vaporisation of {self.name} has an exponent, so it needs a critical temperature above "
                f"{self.enthalpy.T:g} K."
            )
