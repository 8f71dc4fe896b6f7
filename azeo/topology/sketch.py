"""Ternary maps from boiling points and azeotropes alone, with no model (Fien and Liu 1994, section 3 and appendix A).

Every typing of the azeotropes that obeys the index rule is tried with every way of joining its saddles. A way is kept
if each boundary runs uphill in temperature and no two cross. Euler's formula then leaves each piece of the triangle
exactly one unstable and one stable node, so nothing more needs checking.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from ..equilibrium.inputs import number, one_composition
from ..equilibrium.mixture import Mixture
from ..errors import InconsistentData, InvalidInput, MethodNotApplicable
from ..numerics import Array
from ..tables import Listing, Table, Tabular, celsius, listing
from .classes import matsuyama_code
from .graph import edge_connections, perimeter, reachability, region_members
from .singular_points import SADDLE, STABLE_NODE, UNSTABLE_NODE, singular_points

Line = tuple[int, int]


@dataclass(frozen=True, eq=False)
class SketchPoint:
    """A pure component or an azeotrope, with the type that one sketch gives it."""

    name: str
    x: Array
    T: float
    stability: str = ""

    @property
    def order(self) -> int:
        """The number of components in it."""
        return int(np.count_nonzero(self.x))


class Counts(NamedTuple):
    """The nodes N and saddles S of one, two and three components."""

    N1: int
    S1: int
    N2: int
    S2: int
    N3: int
    S3: int


def _counts(points: Sequence[SketchPoint]) -> Counts:
    return Counts(
        *(
            sum(p.order == k and (p.stability == SADDLE) == saddle for p in points)
            for k in (1, 2, 3)
            for saddle in (False, True)
        )
    )


def _arrows(points: Sequence[SketchPoint]) -> list[Line]:
    return edge_connections(np.array([p.x for p in points]), np.array([p.T for p in points]))


def _binary_nodes(points: Sequence[SketchPoint]) -> float:
    """Equation 1: the number of binary nodes that the other points call for."""
    N1, _, N2, S2, N3, S3 = _counts(points)
    return (2 + N2 + S2 - N1 - 2 * N3 + 2 * S3) / 2


@dataclass(frozen=True, repr=False, eq=False)
class Sketch(Tabular):
    """One possible map. Each of ``boundaries`` is a pair (from, to) of positions in ``singular_points``."""

    names: tuple[str, ...]
    singular_points: tuple[SketchPoint, ...]
    boundaries: tuple[Line, ...]

    @property
    def counts(self) -> Counts:
        return _counts(self.singular_points)

    @property
    def matsuyama(self) -> str:
        return matsuyama_code(self.singular_points)

    @property
    def regions(self) -> tuple[tuple[SketchPoint, ...], ...]:
        """The points of each region, from its unstable node to its stable node."""
        points = self.singular_points
        adjacency = np.zeros((len(points), len(points)), dtype=bool)
        for line in (*self.boundaries, *_arrows(points)):
            adjacency[line] = True
        found = region_members(reachability(adjacency), [p.stability for p in points])
        return tuple(tuple(points[k] for k in members) for members in found)

    @property
    def borderline(self) -> bool:
        """Whether a boundary joins two saddles. The rules allow that, but any small change in the mixture undoes it."""
        return any(all(self.singular_points[k].stability == SADDLE for k in line) for line in self.boundaries)

    @property
    def yamakita(self) -> int:
        """The left side of Yamakita's rule (eq. 3), which should be 1.

        The rule takes a ternary azeotrope for a node only if it boils lowest or highest of all, and so raises a false
        alarm for a node that boils in between.
        """
        N1, S1, N2, S2, N3, S3 = self.counts
        extreme = 3 in (self.singular_points[0].order, self.singular_points[-1].order)
        return N1 - S1 + 2 * (N2 - S2) + 4 * (N3 + S3) * (1 if extreme else -1)

    def table(self) -> Table:
        points = self.singular_points
        notes = [", ".join(f"{name} = {value}" for name, value in self.counts._asdict().items())]
        notes += [f"Boundary: {points[i].name} → {points[j].name}." for i, j in self.boundaries]
        rows = [[p.name, celsius(p.T), p.stability] for p in points]
        return Table(f"Sketch of class {self.matsuyama}", ["", "T / °C", "type"], rows, notes)


@dataclass(frozen=True, repr=False, eq=False)
class Sketches(Listing[Sketch]):
    """Every map that the data allow. More than one means that the data are indeterminate."""

    sketches: tuple[Sketch, ...]
    _listed = "sketches"

    def table(self) -> Table:
        if len(self) == 1:
            return self[0].table()
        rows = [
            [
                k,
                s.matsuyama + " (borderline)" * s.borderline,
                "; ".join(f"{s.singular_points[i].name} → {s.singular_points[j].name}" for i, j in s.boundaries),
            ]
            for k, s in enumerate(self.sketches)
        ]
        return Table(
            f"The data allow {len(self)} maps",
            ["", "class", "boundaries"],
            rows,
            ["One residue curve, measured or computed, can decide."],
        )


def _typed_on_edges(points: Sequence[SketchPoint]) -> list[SketchPoint]:
    """Each point on the edges, typed from their arrows alone; a binary azeotrope as the node it could be."""
    arrows, typed = _arrows(points), []
    for i, j in arrows:
        if points[i].T == points[j].T:
            raise InconsistentData(
                f"{points[i].name} and {points[j].name} boil at the same temperature, so the arrow between them "
                "has no direction."
            )
    for k, point in enumerate(points):
        leaving = sum(i == k for i, _ in arrows)
        if point.order == 2 and leaving == 1:
            raise InconsistentData(
                f"{point.name} boils at {celsius(point.T)} °C, between its two components. A single binary "
                "azeotrope boils "
                "below both or above both."
            )
        typed.append(
            replace(point, stability=(STABLE_NODE, SADDLE, UNSTABLE_NODE)[leaving]) if point.order < 3 else point
        )
    return typed


def _typings(points: Sequence[SketchPoint]) -> Iterator[list[SketchPoint]]:
    options = [
        (p.stability,)
        if p.order == 1
        else (p.stability, SADDLE)
        if p.order == 2
        else (UNSTABLE_NODE, STABLE_NODE, SADDLE)
        for p in points
    ]
    for stabilities in product(*options):
        typed = [SketchPoint(p.name, p.x, p.T, stability) for p, stability in zip(points, stabilities, strict=True)]
        if _binary_nodes(typed) == _counts(typed).N2:
            yield typed


def _is_planar(lines: set[Line], place: Mapping[int, int]) -> bool:
    """Whether the lines can be drawn without crossing. ``place`` numbers the edges' points in order round the
    triangle.
    """
    chords = [sorted(place[k] for k in line) for line in lines if set(line) <= place.keys()]
    spokes = [place[k] for line in lines if not set(line) <= place.keys() for k in line if k in place]
    for low, high in chords:
        for ends in (spokes, *chords):
            if len({low < end < high for end in ends if end not in (low, high)}) > 1:
                return False
    return True


def _joinings(points: Sequence[SketchPoint], on_edges: Sequence[SketchPoint]) -> Iterator[tuple[Line, ...]]:
    """Every set of boundaries that the rules allow for these types."""
    place = {k: position for position, k in enumerate(perimeter(np.array([p.x for p in points])))}
    hub = next((k for k in range(len(points)) if k not in place), None)
    pass_point = hub if hub is not None and points[hub].stability == SADDLE else None
    # A minimum-boiling saddle receives one boundary, and a maximum-boiling one sends one out.
    needs = {k: on_edges[k].stability for k, p in enumerate(points) if p.order == 2 and p.stability == SADDLE}

    def partners(k: int, node: str) -> list[Line]:
        """Lines between saddle k and the nodes of this kind, or the saddles that can stand in for one."""
        others = [j for j, p in enumerate(points) if p.stability == node or (j == pass_point and j != k)]
        others += [j for j, wanted in needs.items() if k == pass_point and wanted != node]
        lines = [(j, k) if node == UNSTABLE_NODE else (k, j) for j in others]
        return [(i, j) for i, j in lines if points[i].T < points[j].T]

    choices: list[list[tuple[Line, ...]]] = [[(line,) for line in partners(k, node)] for k, node in needs.items()]
    if pass_point is not None:
        choices += [list(combinations(partners(pass_point, node), 2)) for node in (UNSTABLE_NODE, STABLE_NODE)]
    for choice in product(*choices):
        lines = {line for group in choice for line in group}
        spokes = sorted((place[i + j - hub], i == hub) for i, j in lines if hub in (i, j)) if hub is not None else []
        outward = [leaves for _, leaves in spokes]
        if any(sum(k in line for line in lines) != 1 for k in needs) or (hub is not None and not spokes):
            continue
        if (pass_point is None or outward in ([True, False] * 2, [False, True] * 2)) and _is_planar(lines, place):
            yield tuple(sorted(lines))


def _broken_rule(points: Sequence[SketchPoint]) -> str:
    """The first of the tests of Foucher et al. (1991) that the data fail, as Fien and Liu give them."""
    candidates = [p for p in points if not (p.order == 1 and p.stability == SADDLE)]
    ternary = [p for p in points if p.order == 3]
    is_node = bool(ternary) and (len(candidates) < 5 or ternary[0] in (*candidates[:2], *candidates[-2:]))
    typed = [replace(p, stability=STABLE_NODE if is_node else SADDLE) if p.order == 3 else p for p in points]
    binaries, N2 = [p for p in points if p.order == 2], _binary_nodes(typed)
    extreme = [p.name for p in binaries if p in (points[0], points[-1])]
    given = f"with the ternary azeotrope as a {'node' if is_node else 'saddle'}, " if ternary else ""
    if not 0 <= N2 <= len(binaries):
        return (
            f"{given}the index rule gives N2 = {N2:g} binary nodes and S2 = {len(binaries) - N2:g} binary saddles, "
            "and neither can be negative."
        )
    if len(extreme) > N2:
        return (
            f"{listing(extreme)} must be {'a node' if len(extreme) == 1 else 'nodes'}, boiling lowest or highest "
            "of all; "
            f"but {given}the index rule allows N2 = {N2:g} binary nodes (Foucher's first test)."
        )
    return (
        "the boundary rules cannot be met. A minimum-boiling saddle needs a boundary from a colder unstable node, a "
        "maximum-boiling one needs one to a hotter stable node, a ternary node needs at least one, and none may cross."
    )


def possible_maps(names: tuple[str, ...], points: Sequence[SketchPoint]) -> tuple[list[Sketch], list[SketchPoint]]:
    """Every sketch of untyped points that are sorted by temperature, and those points as typed from the edges."""
    on_edges = _typed_on_edges(points)
    found = [Sketch(names, tuple(typed), lines) for typed in _typings(on_edges) for lines in _joinings(typed, on_edges)]
    return sorted(found, key=lambda sketch: sketch.borderline), on_edges


def _kelvin(T: Any, what: str) -> float:
    if (value := number(T, f"the boiling point of {what}", kind="temperature")) < 150:
        raise InvalidInput(f"boiling points are in K, and {value:g} for {what} looks like °C. Add 273.15.")
    return value


def _point(names: tuple[str, ...], entry: Any) -> SketchPoint:
    if isinstance(entry, str) or not isinstance(entry, Sequence) or len(entry) != 2:
        raise InvalidInput(f"an azeotrope is a pair (composition, temperature); got {entry!r:.60}.")
    where, T = entry
    if isinstance(where, Mapping) or (isinstance(where, tuple | list) and all(isinstance(name, str) for name in where)):
        if strays := [name for name in where if name not in names]:
            raise InvalidInput(f"an azeotrope names {strays[0]!r}, and the components are {listing(names)}.")
        amounts = where if isinstance(where, Mapping) else dict.fromkeys(where, 1 / max(len(where), 1))
        where = [amounts.get(name, 0) for name in names]
    x = one_composition(where, names, "an azeotrope")
    name = " + ".join(name for name, amount in zip(names, x, strict=True) if amount)
    if np.count_nonzero(x) < 2:
        raise InvalidInput(f"an azeotrope has two or three components, not {name} alone.")
    return SketchPoint(name, x, _kelvin(T, name))


def sketch_maps(boiling_points: Mapping[str, float] | Mixture, azeotropes: Sequence[Any] = ()) -> Sketches:
    """Every residue curve map that fits three boiling points and a list of azeotropes.

    .. math:: 2 (N_3 - S_3) + (N_2 - S_2) + N_1 = 2

    Here N and S count the nodes and the saddles of one, two and three components.

    Parameters
    ----------
    boiling_points
        In K, by name. Or a mixture, of which only its boiling points and azeotropes are used.
    azeotropes
        Each as ``(composition, T)``. The composition is three mole fractions, a dictionary of them by name, or just the
        names of its components.

    Returns
    -------
    Sketches
        One, or several if the data leave the map open.

    Raises
    ------
    InconsistentData, MethodNotApplicable
        The data fit no map, and the message gives the broken rule; or the sketching rules do not cover them.

    References
    ----------
    Foucher et al. (1991), through Fien and Liu (1994), section 3 and appendix A.

    Examples
    --------
    >>> pure = {"acetone": 329.2, "chloroform": 334.3, "benzene": 353.2}
    >>> [sketch.matsuyama for sketch in sketch_maps(pure, [(("acetone", "chloroform"), 337.6)])]
    ['400']
    """
    if isinstance(boiling_points, Mixture):
        if len(azeotropes):
            raise InvalidInput("give either a mixture, or boiling points and azeotropes.")
        names = boiling_points.names
    elif isinstance(boiling_points, Mapping):
        names = tuple(boiling_points)
    else:
        raise InvalidInput("the boiling points must be a dictionary from each component's name to its temperature.")
    if len(names) != 3:
        raise MethodNotApplicable(f"the sketching rules are for three components, not {len(names)}.")
    if isinstance(boiling_points, Mixture):
        points = [SketchPoint(p.name, p.x, p.T) for p in singular_points(boiling_points)]
    else:
        points = [
            SketchPoint(name, x, _kelvin(boiling_points[name], name)) for name, x in zip(names, np.eye(3), strict=True)
        ]
        points += [_point(names, entry) for entry in azeotropes]
    for first, second in combinations(points, 2):
        if first.name == second.name:
            raise MethodNotApplicable(
                f"the sketching rules allow one azeotrope of the same components, and {first.name} has two."
            )
    found, on_edges = possible_maps(names, sorted(points, key=lambda p: p.T))
    if not found:
        raise InconsistentData(f"no map fits these data: {_broken_rule(on_edges)}")
    return Sketches(tuple(found))
