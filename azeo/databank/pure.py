"""Pure-component correlations, refitted from those that ``thermo`` holds into the forms that azeo evaluates."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..equilibrium.component import T_REFERENCE, Component, Dimerisation, Enthalpy, VapourPressure, Virial
from ..errors import AccuracyWarning, MissingParameter, UnknownComponent, warn
from ..numerics import Array
from . import chemsep
from .names import Substance, identify

_ESTIMATED = "estimated by Ambrose and Walton's corresponding states"
# In order of preference: the open literature first, since the shipped mixture files may carry nothing else.
_VAPOUR_PRESSURES = {
    "IAPWS_PSAT": "IAPWS",
    "WAGNER_POLING": "Wagner's equation from Poling, Prausnitz and O'Connell 2001",
    "WAGNER_MCGARRY": "Wagner's equation from McGarry 1983",
    "HEOS_FIT": "a reference equation of state",
    "DIPPR_PERRY_8E": "DIPPR's equation from Perry's Handbook, 8th edition",
    "VDI_PPDS": "the PPDS equation from the VDI Heat Atlas",
    "ANTOINE_POLING": "Antoine's equation from Poling, Prausnitz and O'Connell 2001",
    "ANTOINE_WEBBOOK": "Antoine's equation from the NIST WebBook",
    "LANDOLT": "Antoine's equation from Landolt-Börnstein",
    "AMBROSE_WALTON": _ESTIMATED,
}
_FIRST_CHOICES = ("IAPWS_PSAT", "WAGNER_POLING", "WAGNER_MCGARRY")
"""ChemSep's correlation, where there is one, comes after these and before the rest."""
_HEAT_CAPACITIES = {
    "ZABRANSKY_SPLINE_C": "Zábranský et al. 1996",
    "ZABRANSKY_QUASIPOLYNOMIAL_C": "Zábranský et al. 1996",
    "ZABRANSKY_SPLINE": "Zábranský et al. 1996",
    "ZABRANSKY_QUASIPOLYNOMIAL": "Zábranský et al. 1996",
    "WEBBOOK_SHOMATE": "the NIST WebBook",
    "POLING_CONST": "Poling, Prausnitz and O'Connell 2001",
    "CRCSTD": "the CRC Handbook",
    "DADGOSTAR_SHAW": "Dadgostar and Shaw's estimate",
}
# log10(K mmHg) = A + B / T, with K = p_dimer / p_monomer**2. Both are quoted second-hand.
_ACETIC_ACID = "64-19-7"
_DIMERS = {
    _ACETIC_ACID: (-10.4205, 3166.0, "Marek and Standart 1954"),
    "64-18-6": (-10.743, 3083.0, "Coolidge 1928"),
}
_ALKANOL = re.compile(r"[C()]*C\)*\(?O(\)[C()]*)?")
_CARBOXYL = re.compile(r"C\d?\(=O\)O(?=$|\))|^OC\(=O\)|^C\(=O\)\(.*\)O$")


def _sample(correlation: Any, method: str, low: float, high: float) -> tuple[Array, Array]:
    T = low + (high - low) * np.sin(np.linspace(0.01, np.pi / 2 - 0.01, 60)) ** 2
    return T, np.array([correlation.calculate(float(t), method) for t in T], dtype=float)


def _refitted(correlation: Any, method: str) -> VapourPressure:
    low, high = map(float, correlation.T_limits[method])
    source = f"{_VAPOUR_PRESSURES[method]}, through thermo"
    if "Antoine" in source:
        constants = correlation.correlations[method][1]
        return VapourPressure.antoine(**constants, T_min=low, T_max=high, source=source)
    T, P = _sample(correlation, method, max(low, 0.3 * high), high)
    low = max(low, 0.3 * high) if P[0] > 1 else float(T[P > 1][0])
    T, P = _sample(correlation, method, low, high)
    # The fit is tightest where columns run, from 10 mbar to 10 bar.
    weight = np.where((P > 1e3) & (P < 1e6), 1.0, 0.1)
    basis = np.column_stack([T**0, 1 / T, T, np.log(T), T**2])
    scale = basis.max(axis=0)
    A, B, D, E, F = (np.linalg.lstsq(basis / scale * weight[:, None], np.log(P) * weight)[0] / scale).tolist()
    A, B, D, E, F = (float(f"{value:.10g}") for value in (A, B, D, E, F))
    return VapourPressure(A, B, 0.0, D, E, F, 2.0, round(low, 2), round(high, 2), f"refit of {source}")


def _correlations(cas: str) -> tuple[Any, list[str]]:
    from chemicals import Pc, Tb, Tc, omega
    from thermo import VaporPressure

    correlation = VaporPressure(CASRN=cas, Tb=Tb(cas), Tc=Tc(cas), Pc=Pc(cas), omega=omega(cas))
    return correlation, [method for method in _VAPOUR_PRESSURES if method in correlation.all_methods]


@cache
def vapour_pressure_choices(cas: str) -> dict[str, VapourPressure]:
    """Every correlation that is known for a substance, by the name of its method."""
    correlation, methods = _correlations(cas)
    choices = {"CHEMSEP": chemsep.vapour_pressure(cas)} | {method: _refitted(correlation, method) for method in methods}
    return {method: choice for method, choice in choices.items() if choice}


def _preferred(own: VapourPressure, cas: str, choice: Mapping[str, Any]) -> VapourPressure:
    """The ``method`` that agrees with measured pure liquids, and any ``shift`` in A and B that brings it to them."""
    chosen = vapour_pressure_choices(cas).get(choice["method"]) if "method" in choice else own
    if chosen is None:  # Another release of thermo.
        return own
    if "shift" not in choice:
        return replace(chosen, source=f"{chosen.source}; chosen to agree with measured boiling points")
    (A, B), (low, high) = choice["shift"], choice["T"]
    source = f"{chosen.source.replace(_ESTIMATED, 'corresponding states')}; adjusted to measured boiling points"
    low, high = min(low, chosen.T_min or low), max(high, chosen.T_max or high)
    return replace(chosen, A=chosen.A + A, B=chosen.B + B, T_min=low, T_max=high, source=source)


def _vapour_pressure(substance: Substance, Tb: float | None) -> VapourPressure:
    """The first correlation that agrees with the listed normal boiling point, preferring one with a wide range."""
    correlation, methods = _correlations(cas := substance.cas)
    if not methods:
        raise MissingParameter(
            f"no vapour pressure is known for {substance.name}. Give one with vapour_pressures=, or an azeo.Component."
        )

    def rank(method: str) -> tuple[bool, bool, bool]:
        low, high = correlation.T_limits[method]
        if Tb is None:
            return method == "AMBROSE_WALTON", False, False
        disagrees = not 0.88 < correlation.calculate(Tb, method) / 101_325 < 1.12
        narrow = "WAGNER" in method and (low > 0.85 * Tb or high < 1.2 * Tb)
        return method == "AMBROSE_WALTON", disagrees, narrow

    best = min(methods, key=rank)
    if (best not in _FIRST_CHOICES or any(rank(best))) and (alternative := chemsep.vapour_pressure(cas)):
        return alternative
    return _refitted(correlation, best)


def _enthalpy(substance: Substance, Tb: float | None, Tc: float | None, dimerises: bool) -> Enthalpy | None:
    from chemicals import Pc, omega, similarity_variable, simple_formula_parser
    from thermo import EnthalpyVaporization, HeatCapacityLiquid

    cas = substance.cas
    if Tb is None or Tc is None or Tb >= Tc:
        return None
    latent = EnthalpyVaporization(CASRN=cas, Tb=Tb, Tc=Tc, Pc=Pc(cas), omega=omega(cas))
    # An acid's saturated vapour loses dimers as it warms, which cancels the usual fall of the heat of vaporisation.
    exponent = 0.0 if dimerises else 0.38
    if "CRC_HVAP_TB" in latent.all_methods:
        heat, heat_source = latent.calculate(Tb, "CRC_HVAP_TB"), "the CRC Handbook"
        if "CRC_HVAP_298" in latent.all_methods and Tb > T_REFERENCE + 25 and not dimerises:
            ratio = latent.calculate(T_REFERENCE, "CRC_HVAP_298") / heat
            exponent = np.clip(np.log(ratio) / np.log((Tc - T_REFERENCE) / (Tc - Tb)), 0.25, 0.55)
    elif "DIPPR_PERRY_8E" in latent.all_methods:
        heat, heat_source = latent.calculate(Tb, "DIPPR_PERRY_8E"), "DIPPR's equation in Perry's Handbook"
    elif "CHEN" in latent.all_methods:
        heat, heat_source = latent.calculate(Tb, "CHEN"), "Chen's estimate"
    else:
        return None

    similarity = similarity_variable(simple_formula_parser(substance.formula), substance.molar_mass)
    capacity = HeatCapacityLiquid(CASRN=cas, MW=substance.molar_mass, similarity_variable=similarity, Tc=Tc)
    for method, capacity_source in _HEAT_CAPACITIES.items():
        low, high = capacity.T_limits.get(method, (0.0, 0.0))
        low, high = max(low, 0.75 * Tb), min(high, 1.1 * Tb)
        if method in capacity.all_methods and high > low:
            T, cp = _sample(capacity, method, low, high)
            line = np.polynomial.polynomial.polyfit(T, cp, 1 if high - low > 20 and np.ptp(cp) else 0)
            source = f"heat capacity from {capacity_source} and heat of vaporisation from {heat_source}, through thermo"
            rounded = [float(f"{value:.6g}") for value in line]
            return (
                Enthalpy(rounded, round(heat), round(Tb, 2), round(float(exponent), 3), source) if heat > 500 else None
            )
    return None


def _dimerisation(substance: Substance) -> Dimerisation | None:
    if substance.cas in _DIMERS:
        A, B, source = _DIMERS[substance.cas]
    elif len(_CARBOXYL.findall(substance.smiles)) == 1:
        A, B, source = _DIMERS[_ACETIC_ACID]
        source = f"estimated as for acetic acid ({source})"
    else:
        return None
    return Dimerisation(round(A * np.log(10) - np.log(101_325 / 760), 6), round(B * np.log(10), 3), source)


@cache
def _virial(cas: str, Tc: float) -> Virial | None:
    """Tsonopoulos's polar terms, as ``chemicals`` gives them: for water, alkanols, and other dipoles of O or N."""
    from chemicals import Pc, dipole_moment, omega

    pressure, acentric, smiles = Pc(cas), omega(cas), identify(cas).smiles
    if not (pressure and 1e5 < pressure < 1e9 and acentric is not None and -0.5 < acentric < 2.5):
        return None
    dipole = 1e5 * (dipole_moment(cas) or 0) ** 2 * pressure / 101_325 / Tc**2
    a, b = {"O": (-0.0109, 0.0), "CO": (0.0878, 0.0525)}.get(smiles, (0.0, 0.0))
    if not a and dipole and _ALKANOL.fullmatch(smiles):
        a, b = 0.0878, 0.00908 + 0.0006957 * dipole
    elif not a and re.search("[ON]", smiles):
        a = max(-2.14e-4 * dipole - 4.308e-21 * dipole**8, -0.12)  # Acetonitrile's is the largest that it was made for.
    return Virial(
        pressure, acentric, round(a, 6) + 0, round(b, 6), "Tsonopoulos's correlation, with constants through chemicals"
    )


def with_virial(component: Component) -> Component:
    """With the constants of a real vapour, if they are known. An acid's dimers already describe its own."""
    if component.virial or component.dimerisation or not (component.cas and component.critical_temperature):
        return component
    try:
        return replace(component, virial=_virial(component.cas, component.critical_temperature))
    except (UnknownComponent, MissingParameter, ValueError):
        return component


@cache
def _look_up(substance: Substance, vapour_pressure: VapourPressure | None) -> Component:
    import chemicals

    Tb, Tc = chemicals.Tb(substance.cas), chemicals.Tc(substance.cas)
    dimerisation = _dimerisation(substance)
    return Component(
        substance.name,
        vapour_pressure or _vapour_pressure(substance, Tb),
        _enthalpy(substance, Tb, Tc, dimerisation is not None),
        dimerisation,
        substance.cas,
        substance.molar_mass,
        Tc,
    )


def pure_component(
    substance: Substance, vapour_pressure: VapourPressure | None = None, choice: Mapping[str, Any] | None = None
) -> Component:
    """Everything that the databank has on a substance, with the user's own vapour pressure, or else a ``choice``."""
    component = _look_up(substance, vapour_pressure)
    if choice and not vapour_pressure:
        component = replace(component, vapour_pressure=_preferred(component.vapour_pressure, substance.cas, choice))
    if _ESTIMATED in component.vapour_pressure.source:
        warn(f"no measured vapour pressure is known for {component.name}; it is {_ESTIMATED}.", AccuracyWarning)
    return component
