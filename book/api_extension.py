"""The ``azeo-api`` directive, which lists one task's functions, classes and results from their docstrings."""

import inspect
from typing import Any

from sphinx.util.docutils import SphinxDirective

import azeo
from scripts.record_release import members, public_objects

_RESULTS = {  # The page for the results of each part of the package; the first match counts.
    "equilibrium.results equilibrium.activity equilibrium.unifac": "Mixtures",
    "fitting": "Measurements and fitting",
    "topology": "Azeotropes and maps",
    "columns.streams columns.targets design.col design.costs design.sizing design.specification": "Designing a column",
    "columns rigorous": "Splits and columns",
    "pinches design shortcuts.reversible": "Minimum energy",
    "shortcuts": "Constant volatilities",
    "synthesis": "Flowsheets",
    "exercises widgets.dashboard widgets.explorer": "Figures and explorers",
}
_SOLVERS = "Area MeshEquations DistillationRegions Fault Outcome Pass Separation Tested Thumbnail"
"""Classes that results lead to, but that only the solvers use."""
_HIDDEN = "table, run, drawn, routed, carries, fixed, fed, land, loose, steps"
"""The same for attributes, with the old names."""


def entries(task: str) -> dict[str, Any]:
    """What stands on a task's page, by import path: what azeo exports, and then what that returns."""
    found = {f"azeo.{name}": getattr(azeo, name) for name in azeo._BY_TASK[task].split()}
    if "plot" in azeo._BY_TASK[task].split():
        found |= {f"azeo.plots.{n}": item for n in azeo.plots.__all__ if callable(item := getattr(azeo.plots, n))}
        del found["azeo.plots.plot"], found["azeo.plots.design_sheet"]
    for path, item in public_objects().items():
        pages = (page for parts, page in _RESULTS.items() if path[5:].startswith(tuple(parts.split())))
        if (
            inspect.isclass(item)
            and item.__name__ not in (*azeo.__all__, *_SOLVERS.split())
            and next(pages, "") == task
        ):
            found[path] = item
    return found


class Reference(SphinxDirective):
    required_arguments, final_argument_whitespace = 1, True

    def run(self) -> list[Any]:
        blocks, results, options = [], False, f":members:\n   :exclude-members: {_HIDDEN}"
        for path, item in entries(self.arguments[0]).items():
            if not callable(item):
                blocks.append(f".. py:data:: {path}\n\n   {', '.join(item)}.")
            elif not inspect.isclass(item):
                blocks.append(f".. autofunction:: {path}")
            elif issubclass(item, Exception):
                blocks.append(f".. autoexception:: {path}")
            elif path.count(".") == 1:
                blocks.append(f".. autoclass:: {path}\n   {options}")
            else:  # Nobody makes a result, so it is listed by its attributes and not by its arguments.
                blocks += [".. rubric:: Results"] * (not results)
                names = ", ".join(f"``{name}``" for name in members(item) if name not in _HIDDEN.split(", "))
                blocks.append(f".. autoclass:: {path}()\n   {options}\n\n   Attributes: {names}.")
                results = True
        return self.parse_text_to_nodes("\n\n".join(blocks))


def _tidied(app: Any, what: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """Drop the docstrings that Python makes up, and stop Napoleon reading the words before a colon as a type."""
    if lines and lines[0].startswith(f"{name.rpartition('.')[2]}("):
        lines.clear()
    if lines and what in ("property", "attribute"):
        lines[:0] = ["..", ""]


def _skipped(app: Any, what: str, name: str, item: Any, skip: bool, options: Any) -> bool | None:
    """The fields of a named tuple have no docstring of their own."""
    return str(item.__doc__).startswith("Alias for field") or None


def setup(app: Any) -> dict[str, Any]:
    app.add_directive("azeo-api", Reference)
    app.connect("autodoc-skip-member", _skipped)
    app.connect("autodoc-process-docstring", _tidied, priority=400)
    return {"parallel_read_safe": True}
