"""The group contribution models: UNIFAC and modified UNIFAC (Dortmund)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InvalidInput
from ..numerics import Array
from .activity import ActivityModel, combinatorial, frozen, interactions, surface_energy
from .component import FROM_USER, store
from .inputs import number, numbers, positive


@dataclass(frozen=True)
class Subgroup:
    """A piece of a molecule, with its volume R and area Q. Its energies are those of its main group."""

    name: str
    main_group: str
    R: float
    Q: float

    def __post_init__(self) -> None:
        store(self, R=positive(self.R, f"R of {self.name}"), Q=number(self.Q, f"Q of {self.name}", 0))


@dataclass(frozen=True, kw_only=True)
class UNIFAC(ActivityModel):
    """``psi = exp(-(a + b T + c T**2) / T)`` between main groups, in the order of ``main_groups``.

    ``counts`` has a row for each component and a column for each of ``subgroups``.
    """

    key = "unifac"
    title = "UNIFAC"
    volume_power: ClassVar[float] = 1.0

    subgroups: tuple[Subgroup, ...]
    counts: Any
    main_groups: tuple[str, ...]
    a: Any
    b: Any = None
    c: Any = None
    source: str = FROM_USER

    def __post_init__(self) -> None:
        store(self, subgroups=tuple(self.subgroups), main_groups=tuple(self.main_groups))
        counts = numbers(self.counts, "the group counts")
        if counts.ndim != 2 or counts.shape[1] != len(self.subgroups) or counts.min() < 0 or not counts.any(1).all():
            raise InvalidInput(f"the group counts need a row of {len(self.subgroups)} counts for each component.")
        store(self, counts=frozen(counts))
        for group in self.subgroups:
            if group.main_group not in self.main_groups:
                raise InvalidInput(f"the main group {group.main_group} of {group.name} is not among main_groups.")
        for term in "abc":
            if term == "a" or getattr(self, term) is not None:
                matrix = interactions(getattr(self, term), f"{self.title}'s {term}", len(self.main_groups))
                store(self, **{term: frozen(matrix)})

    @property
    def size(self) -> int:
        return len(self.counts)

    def subset(self, keep: Sequence[int]) -> Self:
        return self._groups_of(keep)

    def _groups_of(self, keep: Sequence[int], **others: Any) -> Self:
        counts = np.array(self.counts)[list(keep)]
        subgroups = tuple(self.subgroups[k] for k in np.flatnonzero(counts.any(axis=0)))
        mains = [i for i, main in enumerate(self.main_groups) if any(g.main_group == main for g in subgroups)]
        terms: dict[str, Any] = {t: np.array(getattr(self, t))[np.ix_(mains, mains)] for t in "abc" if getattr(self, t)}
        main_groups = tuple(self.main_groups[i] for i in mains)
        return replace(
            self, subgroups=subgroups, counts=counts[:, counts.any(axis=0)], main_groups=main_groups, **terms, **others
        )

    @cached_property
    def _arrays(self) -> tuple[Array, Array, Array, Array]:
        """Volumes, areas, the area of each main group in each component, and the coefficients of ln psi."""
        counts, size = np.array(self.counts), len(self.main_groups)
        areas = counts @ [[g.Q * (g.main_group == main) for main in self.main_groups] for g in self.subgroups]
        terms = np.array([np.zeros((size, size)) if term is None else term for term in (self.a, self.b, self.c)])
        return counts @ [g.R for g in self.subgroups], areas.sum(axis=1), areas, -terms.reshape(3, -1).T

    def ln_gamma(self, x: Array, T: Array) -> Array:
        r, q, areas, terms = self._arrays
        n, groups = areas.shape
        psi = np.exp(terms @ np.array([1 / T, np.ones(T.shape), T])).reshape(groups, groups, -1)
        mixed = areas @ surface_energy(areas.T @ x / (q @ x), psi)
        # In a pure liquid, everything in surface_energy but the logarithm sums to zero over the molecule.
        around = ((areas / q[:, None]) @ psi.reshape(groups, -1)).reshape(n, groups, -1)
        return combinatorial(x, r, q, self.volume_power) + mixed + np.einsum("ik,ikm->im", areas, np.log(around))


@dataclass(frozen=True, kw_only=True)
class DortmundUNIFAC(UNIFAC):
    """Modified UNIFAC (Dortmund): UNIFAC with volumes to the power 3/4 in the size term."""

    key = "unifac-dortmund"
    title = "modified UNIFAC (Dortmund)"
    volume_power = 0.75
