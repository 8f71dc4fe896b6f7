"""The import paths and names of earlier releases. Importing azeo puts them back; nothing in the package uses them."""

import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from operator import attrgetter
from typing import Any, NamedTuple

from .synthesis import structure, units

MODULES = {
    "columns.cascade": "rigorous.cascade",
    "columns.pinch_curves": "pinches.curves",
    "columns.pinch_equations": "pinches.equations",
    "columns.pinch_tracing": "pinches.tracing",
    "columns.sharp": "design.sharp",
    "columns.simulate": "rigorous.simulate",
    "columns.simulation": "rigorous.result",
    "columns.stages": "rigorous.mesh",
    "columns.starting": "rigorous.initialisation",
    "columns.tall": "rigorous.infinite_stages",
    "columns.walk": "columns.stepping",
    "equilibrium.slopes": "equilibrium.derivatives",
    "shortcuts.auto": "design.auto",
    "shortcuts.bodies": "pinches.bodies",
    "shortcuts.bvm": "shortcuts.boundary_value",
    "shortcuts.criteria": "shortcuts.zero_volume",
    "shortcuts.dispatch": "design.minimum_energy",
    "shortcuts.feasibility": "columns.feasibility",
    "shortcuts.measures": "design.criterion",
    "shortcuts.rbm": "pinches.contact",
    "shortcuts.refusal": "columns.refusal",
    "shortcuts.result": "pinches.result",
    "shortcuts.rigorous": "design.by_columns",
    "shortcuts.spread": "design.spread",
    "shortcuts.tangent": "pinches.tangent",
    "synthesis.tasks": "synthesis.splits",
    "synthesis.territory": "synthesis.regions",
}
NAMES = {  # By old module: old=new, where the new name has its own module if it has moved to another.
    "columns.pinch_curves": "barriers=turning_points",
    "columns.pinch_equations": "boiled=equilibrium_at polished=solve_pinches",
    "columns.pinch_tracing": "Trace=TracedBranch",
    "columns.simulation": "require_wet=require_positive_flows",
    "columns.stages": "Balances=MeshEquations settle=pseudo_transient",
    "columns.starting": "landmarks=section_ends sweeps=theta_method slide=homotopy NEARLY=NEAR_STEADY "
    "lengthened=restaged",
    "columns.tall": "Trial=TallColumn Search=TallColumns tall_limit=design.by_columns.tall_column_limit",
    "columns.walk": "walk=step_to_product",
    "equilibrium.binodal": "GapChart=TieLineChart gap_chart=tie_line_chart boil_by_chart=bubble_point_by_chart",
    "equilibrium.bubble": "Boiling=SaturatedLiquid single=one_liquid boil=bubble_point boil_from=bubble_point_from "
    "boil_as_one_liquid=homogeneous_bubble_point",
    "equilibrium.dew": "condense=dew_point",
    "equilibrium.flash": "vaporise=flash_at_fraction vaporise_at=flash_at_temperature",
    "equilibrium.liquids": "SETTLED=UNSTABLE_IF_SOLVED divide=rachford_rice Division=PhaseSplit",
    "equilibrium.model": "warmth=inverse_temperature",
    "equilibrium.slopes": "Sloped=Linearised sloped=linearised sloped_near=linearised_near "
    "follow_boiling=tracked_bubble_point",
    "equilibrium.stability": "lowest_liquid=tangent_plane_test",
    "shortcuts.bodies": "Builder=BodyBuilder",
    "shortcuts.bvm": "boundary_value=by_boundary_values",
    "shortcuts.criteria": "angle=shortcuts.minimum_angle.angle "
    "by_minimum_angle=shortcuts.minimum_angle.by_minimum_angle",
    "shortcuts.feed_pinch": "by_stripping_line=shortcuts.stripping_line.by_stripping_line",
    "shortcuts.rbm": "Touch=ControllingPinches by_bodies=shortcuts.rectification_body.by_bodies",
    "synthesis.closure": "Loop=TearStreams",
    "synthesis.units": "Stream=columns.streams.Stream",
    "synthesis.generate": "Draft=PartialStructure",
    "synthesis.screening": "strangers=foreign_components",
    "synthesis.structure": "Return=ProductRecycle Step=_compat.Step",
    "synthesis.tasks": "Task=Separation Distil=NodeSplit Cut=IntermediateSplit Trusted=AssumedSplit "
    "Mix=synthesis.units.Mixer Divide=synthesis.units.Splitter Decant=synthesis.units.Decanter "
    "Extract=synthesis.units.Extractive",
    "synthesis.territory": "Territory=DistillationRegions territory_of=regions_of",
    "topology.graph": "rim=perimeter",
}
STRUCTURE = {"land": "regions", "loose": "candidates", "steps": "units"}
"""The attributes and arguments of ``Structure``."""


class Step(NamedTuple):
    """A unit of a structure, apart from what it does."""

    name: str
    task: Any
    inlets: tuple[str, ...]
    outlets: tuple[str, ...]


def _steps(self: structure.Structure) -> tuple[Step, ...]:
    return tuple(Step(u.name, u.split if isinstance(u, units.Column) else u, u.inlets, u.outlets) for u in self.units)


def _with_old_keywords(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        renamed = {STRUCTURE[key]: keywords.pop(key) for key in STRUCTURE.keys() & keywords}
        return function(*arguments, **keywords | renamed)

    return call


def install() -> None:
    for old, new in MODULES.items():
        sys.modules[f"azeo.{old}"] = module = import_module(f"azeo.{new}")
        setattr(import_module(f"azeo.{old.split('.')[0]}"), old.split(".")[1], module)
    for path, names in NAMES.items():
        for old, new in (pair.split("=") for pair in names.split()):
            home, _, name = new.rpartition(".")
            setattr(import_module(f"azeo.{path}"), old, getattr(import_module(f"azeo.{home or path}"), name))
    for old, new in STRUCTURE.items():
        setattr(structure.Structure, old, property(_steps if old == "steps" else attrgetter(new)))
    for method in ("__init__", "run", "drawn"):
        setattr(structure.Structure, method, _with_old_keywords(getattr(structure.Structure, method)))
