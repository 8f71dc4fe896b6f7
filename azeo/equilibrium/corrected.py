"""The default liquid model: modified UNIFAC (Dortmund), plus a correction for each pair that has been measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..errors import InvalidInput
from ..numerics import Array
from .activity import frozen, sizes
from .component import store
from .inputs import count, numbers
from .unifac import DortmundUNIFAC

T0, SPAN = 330.0, 250.0


def warmth(T: Array) -> Array:
    """The correction's measure of temperature. It levels off, so that no term runs away beyond the data."""
    return np.tanh((T - T0) / SPAN)


@dataclass(frozen=True)
class Correction:
    """``terms[k][l]`` multiplies ``(z_i - z_j)**k warmth(T)**l``, for the components at the positions i and j."""

    i: int
    j: int
    terms: Any

    def __post_init__(self) -> None:
        terms = numbers(self.terms, "a correction's terms")
        if terms.ndim != 2 or not 0 < terms.size <= 100 or self.i == self.j:
            raise InvalidInput("a correction needs two different components and a small matrix of terms.")
        store(self, terms=frozen(terms), **{k: count(getattr(self, k), f"a correction's {k}", 0, 99) for k in "ij"})


@dataclass(frozen=True)
class TernaryTerm:
    """The product of the three z at the positions ``of``, times the sum of ``terms`` times z. No binary feels it."""

    of: Any
    terms: Any

    def __post_init__(self) -> None:
        of, terms = numbers(self.of, "a ternary term's positions"), numbers(self.terms, "a ternary term")
        if of.shape != (3,) or terms.shape != (3,) or len({*of}) < 3 or not np.isin(of, range(100)).all():
            raise InvalidInput("a ternary term needs the positions of three different components, and three numbers.")
        store(self, of=tuple(of.astype(int).tolist()), terms=frozen(terms))


@dataclass(frozen=True, kw_only=True)
class CorrectedUNIFAC(DortmundUNIFAC):
    r"""UNIFAC's excess Gibbs energy, plus a Redlich-Kister series for each corrected pair.

    .. math:: \frac{\Delta g^E}{RT} = \left(\sum_l s_l x_l\right) \sum_{ij} z_i z_j \sum_k A_{ijk}(T) (z_i - z_j)^k

    The fractions z are in proportion to ``sizes`` times x. ``ternaries`` join the double sum. The whole is one Gibbs
    energy, so any mixture of measured and predicted pairs obeys the Gibbs-Duhem equation.
    """

    key = "auto"
    title = "modified UNIFAC (Dortmund), corrected by measurements"

    sizes: Any
    corrections: tuple[Correction, ...] = ()
    ternaries: tuple[TernaryTerm, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        ordered = tuple(sorted(self.corrections, key=lambda c: sorted((c.i, c.j))))
        store(self, sizes=frozen(sizes(self.sizes, "the sizes", self.size)), corrections=ordered)
        pairs = {frozenset((c.i, c.j)) for c in ordered if max(c.i, c.j) < self.size}
        if len(pairs) < len(ordered) or len({np.shape(c.terms) for c in ordered}) > 1:
            raise InvalidInput(f"the corrections must be of one shape, for different pairs of {self.size} components.")
        store(self, ternaries=tuple(sorted(self.ternaries, key=lambda term: sorted(term.of))))
        if any(max(term.of) >= self.size for term in self.ternaries):
            raise InvalidInput(f"a ternary term names a position beyond the {self.size} components.")

    def subset(self, keep: Sequence[int]) -> Self:
        place = {old: new for new, old in enumerate(keep)}
        kept = [replace(c, i=place[c.i], j=place[c.j]) for c in self.corrections if c.i in place and c.j in place]
        threes = [replace(t, of=[place[k] for k in t.of]) for t in self.ternaries if {*t.of} <= {*place}]
        own = np.array(self.sizes)[list(keep)]
        return self._groups_of(keep, sizes=own, corrections=tuple(kept), ternaries=tuple(threes))

    @cached_property
    def _series(self) -> tuple[Array, Array, Array]:
        """The terms as (k and pair, l); a matrix that gives each pair's z_i, z_j and their difference; and one that
        gathers what ``_by_pairs`` finds for each pair into ln gamma."""
        first, second = (np.eye(self.size)[[getattr(c, k) for c in self.corrections]] for k in "ij")
        terms = np.array([c.terms for c in self.corrections]).transpose(1, 0, 2)
        picks = np.vstack([first, second, first - second])
        return terms.copy(), picks, self._sizes * np.vstack([second, first, first - second, -np.ones_like(first)]).T

    @cached_property
    def _threes(self) -> tuple[Array, Array]:
        """Matrices that give the three z of every ternary term, and its linear factor."""
        picks = np.eye(self.size)[np.array([term.of for term in self.ternaries]).T]
        return np.vstack(picks), np.einsum("tk,kti->ti", [term.terms for term in self.ternaries], picks)

    @cached_property
    def _sizes(self) -> Array:
        return np.array(self.sizes)[:, None]

    def ln_gamma(self, x: Array, T: Array) -> Array:
        ln_gamma = super().ln_gamma(x, T)
        z = (s := self._sizes) * x
        z *= 1 / (s.T @ x)
        # With G for the double sum, ln gamma_l = s_l (G + dG/dz_l - sum(z dG/dz)).
        if self.corrections:
            ln_gamma += self._by_pairs(z, T)
        if self.ternaries:
            ln_gamma += s * self._by_threes(z)
        return ln_gamma

    def _by_threes(self, z: Array) -> Array:
        picks, linear = self._threes
        (a, b, c), factor = (picks @ z).reshape(3, -1, z.shape[1]), linear @ z
        whole = (ab := a * b) * c
        c *= factor
        slopes = picks.T @ np.concatenate([b * c, a * c, ab * factor]) + linear.T @ whole
        return slopes - 3 * (ab * c).sum(axis=0)

    def _by_pairs(self, z: Array, T: Array) -> Array:
        terms, picks, gather = self._series
        orders, pairs, width = terms.shape
        powers, parts = np.ones((width, T.size)), np.empty((4, pairs, z.shape[1]))
        for k in range(1, width):
            powers[k] = powers[k - 1] * powers[1] if k > 1 else warmth(T)
        A, own = (terms.reshape(-1, width) @ powers).reshape(orders, pairs, -1), (picks @ z).reshape(3, pairs, -1)
        series, slope, difference = A[-1], parts[2], own[2]
        slope[:] = 0
        for term in A[-2::-1]:  # Horner's rule, for the series and its derivative together.
            slope *= difference
            slope += series
            series *= difference
            series += term
        np.multiply(own[:2], series, out=parts[:2])
        slope *= own[0] * own[1]
        parts[3] = parts[0] * own[1] + difference * slope
        return gather @ parts.reshape(4 * pairs, -1)
