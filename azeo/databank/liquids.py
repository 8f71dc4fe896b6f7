"""The molar volume and the surface tension of a saturated liquid, which size a column.

``liquids.json`` holds them for the components of the shipped mixtures, so that the book needs no look-up.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..equilibrium.component import Component
from ..errors import MissingParameter
from ..numerics import Array
from .names import can_look_up

PATH = Path(__file__).with_name("liquids.json")
_HANDBOOKS = {"DIPPR_PERRY_8E": "Perry's Handbook", "VDI_PPDS": "the VDI Heat Atlas"}
_METHODS = {
    "density": {
        "HEOS_FIT": "a reference equation of state",
        "MMSNM0FIT": "Mchaweh's equation",
        "RACKETTFIT": "Rackett's equation",
        **_HANDBOOKS,
        "TOWNSEND_HALES": "Townsend and Hales's estimate",
    },
    "surface tension": {
        "IAPWS_SIGMA": "IAPWS",
        "REFPROP": "Mulero and Cachadiña's equation",
        "SOMAYAJULU": "Somayajulu's equation",
        **_HANDBOOKS,
        "SASTRI_RAO": "Sastri and Rao's estimate",
    },
}
"""In order of preference."""


class Curve(NamedTuple):
    """A property at rising temperatures. Beyond them it keeps the last value."""

    T: list[float]
    values: list[float]
    source: str

    def __call__(self, T: Array) -> Array:
        return np.interp(T, self.T, self.values)


@cache
def looked_up(cas: str, name: str, open_only: bool = False) -> Curve | None:
    """Molar volumes in m³/mol for the name "density", or else surface tensions in N/m; from 0.35 to 0.9 of Tc."""
    import chemicals
    from thermo import SurfaceTension, VolumeLiquid

    try:
        known = {key: getattr(chemicals, key)(cas) for key in ("Tb", "Tc", "Pc", "Vc", "Zc", "omega")}
        correlation = (VolumeLiquid if name == "density" else SurfaceTension)(CASRN=cas, **known)
    except ValueError:
        return None
    for method, source in _METHODS[name].items():
        if known["Tc"] and method in correlation.all_methods and not (open_only and method in _HANDBOOKS):
            low, high = np.clip(np.array([0.35, 0.9]) * known["Tc"], *correlation.T_limits[method])
            T = np.linspace(low, high, 10).round(1)
            return Curve(T.tolist(), [float(f"{correlation.calculate(t, method):.4g}") for t in T.tolist()], source)
    return None


@cache
def _shipped() -> dict[str, Any]:
    return json.loads(PATH.read_text(encoding="utf-8"))


def liquid_property(component: Component, name: str) -> Curve:
    if stored := _shipped().get(component.cas):
        return Curve(*stored[name])
    if not (curve := component.cas and can_look_up() and looked_up(component.cas, name)):
        argument = "liquid_density" if name == "density" else "surface_tension"
        raise MissingParameter(f"the {name} of liquid {component.name} is not known. Pass {argument}=.")
    return curve


def write_shipped(cas_numbers: set[str]) -> None:
    rows = {cas: {name: looked_up(cas, name, True) for name in _METHODS} for cas in sorted(cas_numbers)}
    lines = [f"{json.dumps(cas)}: {json.dumps(row, ensure_ascii=False)}" for cas, row in rows.items()]
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
