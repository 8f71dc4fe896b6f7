"""All pairs' corrections at once, by reweighted Gauss-Newton steps. Ternary tie lines are what ties the pairs together.

The objective is Cauchy's loss of the weighted residuals, so that a wrong point or laboratory loses its say, plus a
prior that draws each term to zero, which is the prediction. Each boiling set has two unknowns of its own, the errors of
its pure ends, so that those do not leak into the pair.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

import azeo
from azeo.databank.measured import KINDS
from azeo.databank.prediction import signs
from azeo.numerics import Array

from . import residuals
from .bounds import Azeotropes, Phases, known_phases
from .data import Data, boiling_point, component
from .residuals import Rows
from .series import Form, areas, parts_of, predicted
from .tie_lines import TieLines, one_gap_ternaries

BY_ORDER, BY_POWER = np.array([1, 0.45, 0.3, 0.2, 0.15, 0.1]), np.array([1, 2.0, 2.5])
"""The prior's widths, as multiples of that of the first term."""
FREEDOM = (4, 1.5, 1.2)
"""How many times wider the prior can become, for each power of temperature. More lets one wrong set bend a pair."""
TERNARY = 1.5
"""The prior's width for a ternary term, which does not depend on temperature."""
OFFSET = 0.01
"""The prior's width for the error in ln Psat of one set."""
WIDTHS = [100, 30, 10, 6, 4, 3, 2.5, 2.5, 2.5, 2.5, 2.5, 2.5, 2.5, 2.5]
"""Of the loss, at each step. It starts as least squares, or a poor prediction would make outliers of the data."""


@cache
def _guessed(pair: str) -> bool:
    return signs([component(cas) for cas in pair.split()], {}).guessed


@cache
def _prior(form: Form, pair: str) -> Array:
    """Wider for a strongly non-ideal pair, and for one whose groups are guessed."""
    if len(pair.split()) == 3:
        return np.where((np.arange(form.orders)[:, None] < 3) & (np.arange(form.powers) == 0), TERNARY, 1e-7)
    dilute = np.abs(predicted(pd.Series([pair] * 2), np.eye(2), np.full(2, 330.0)).diagonal()).mean()
    guessed = _guessed(pair)
    first = (0.12 + 0.08 * min(dilute, 6) + 0.4 * guessed) / np.sqrt(np.prod(areas(pair) ** form.size_power))
    return first * np.outer(BY_ORDER[: form.orders], BY_POWER[: form.powers])


class Regression:
    def __init__(self, data: Data, components: Mapping[str, azeo.Component], form: Form) -> None:
        self.data, self.form = data, form
        keys = {key for name in (*KINDS, "miscibility") for key in getattr(data, name).pair}
        guarded = one_gap_ternaries(data)
        self.pairs = sorted({part for key in {*keys, *guarded.pair} for part in parts_of(key)})
        """The keys of the unknowns. Those of three substances have a ternary term."""
        index = {pair: k for k, pair in enumerate(self.pairs)}
        self.boiling = residuals.Boiling(form, index, data, components)
        self.phases = Phases(form, index, known_phases(data, {k: boiling_point(c) for k, c in components.items()}))
        self.azeotropes = Azeotropes(form, index, data, components)
        self.kinds: list[Any] = [
            self.boiling,
            residuals.Solubility(form, index, data.solubility),
            TieLines(form, index, data.ternary),
            TieLines(form, index, guarded, measured=False),
            residuals.dilution(form, index, data.dilution),
            residuals.heat(form, index, data.heat),
            self.phases,
            self.azeotropes,
        ]
        self.widths = np.array([_prior(form, pair) for pair in self.pairs])
        self.terms, self.offsets = np.zeros(self.widths.shape), np.zeros((self.boiling.sets.max() + 1, 2))

    def rows(self) -> list[Rows]:
        return [rows for kind in self.kinds for rows in kind.rows(self.terms, self.offsets)]

    def _matrix(self, rows: Rows) -> Any:
        size, count = self.terms[0].size, rows.miss.size
        columns = (rows.places.T[..., None] * size + np.arange(size)).reshape(count, len(rows.places) * size)
        values = rows.slopes
        if rows.offsets:
            columns = np.hstack([columns, self.terms.size + 2 * rows.offsets[0][:, None] + [0, 1]])
            values = np.hstack([values, rows.offsets[1]])
        starts = np.arange(count + 1) * columns.shape[1]
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (count, self.terms.size + self.offsets.size))

    def _step(self, width: float, every: list[Rows], free: Array) -> Array:
        """To the minimum of the weighted linear problem. The unknowns are in units of their priors' widths."""
        scale = np.append(self.widths, np.full(self.offsets.size, OFFSET))
        weights, misses = [], np.concatenate([rows.miss / rows.scatter for rows in every])
        for rows in every:
            loss = 1 if rows.firm else 1 + (rows.miss / rows.scatter / width) ** 2
            weights.append(np.sqrt(rows.share / loss))
        weight, scatter = np.concatenate(weights), np.concatenate([rows.scatter for rows in every])
        slopes = (
            sparse.diags_array(weight / scatter)
            @ sparse.vstack([*map(self._matrix, every)])
            @ sparse.diags_array(scale * free)
        )
        # The prior has heavy tails too: a pair whose prediction has proved wrong is let further from it.
        surprise = 1 + ((self.terms / self.widths) ** 2).sum(axis=(1, 2), keepdims=True) / 12
        freedom = np.minimum(surprise, np.array(FREEDOM[: self.form.powers]) ** 2) + 0 * self.terms
        pull = np.append(1 / freedom, np.ones(self.offsets.size))
        now = np.append(self.terms, self.offsets) / scale
        normal = (slopes.T @ slopes + sparse.diags_array(pull)).tocsc()
        factors = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return -scale * factors.solve(slopes.T @ (weight * misses) + pull * now * free)

    def solve(self) -> "Regression":
        """First the pairs. Then ternary terms remove the third liquids that are left.

        Those terms are not fitted to the tie lines themselves, which are mostly cold: that spoils ternary azeotropes.
        """
        is_pair = np.repeat([len(key.split()) == 2 for key in self.pairs], self.terms[0].size)
        is_pair, ternary = np.append(is_pair, np.ones(self.offsets.size, bool)), self.kinds[2:4]
        for kinds, free in ((self.kinds, is_pair), (ternary, ~is_pair)):
            for kind in ternary:
                kind.for_pairs = kinds is self.kinds
            for k, width in enumerate(WIDTHS):
                step = self._step(width, [rows for kind in kinds for rows in kind.rows(self.terms, self.offsets)], free)
                step *= 1 if k < 3 else 0.6 if k < 10 else 0.3  # Bounds come and go with full steps.
                self.terms += step[: self.terms.size].reshape(self.terms.shape)
                self.offsets += step[self.terms.size :].reshape(self.offsets.shape)
        for kind in ternary:
            kind.for_pairs = True
        self.terms = self.terms.round(4) + 0.0
        return self

    def entries(self) -> tuple[list[str], dict[str, dict[str, Any]]]:
        """The list of sources, and what the databank keeps of each pair."""
        misses: dict[tuple[str, str], list[Array]] = defaultdict(list)
        for rows in (rows for rows in self.rows() if rows.kind in KINDS):
            for places in rows.places:
                for k, shown in pd.Series(np.abs(rows.shown)).dropna().groupby(pd.Series(places)):
                    misses[self.pairs[k], rows.kind].append(shown.to_numpy())
        fitted = self.boiling.table[~self.boiling.listed & (self.boiling.states.x.min(axis=0) > 0)]
        tables = {kind: fitted if kind == "boiling" else getattr(self.data, kind) for kind in KINDS}
        found: dict[str, dict[str, Any]] = defaultdict(dict)
        for kind, table in tables.items():
            both = table.pair.map(lambda key: [" ".join(pair) for pair in combinations(key.split(), 2)])
            for pair, own in (
                table[["T_K", "source"]].assign(pair=both, x=table.get("x1")).explode("pair").groupby("pair")
            ):
                if misses[pair, kind]:
                    found[pair][kind] = own
        sources = sorted({source for kinds in found.values() for own in kinds.values() for source in own.source})
        place, entries = {source: k for k, source in enumerate(sources)}, {}
        for pair, terms in zip(self.pairs, self.terms, strict=True):
            entry: dict[str, Any] = {"terms": terms.tolist(), "data": {}}
            if kinds := found.get(pair):
                T = np.concatenate([own.T_K for own in kinds.values()])
                cited = dict.fromkeys(s for own in kinds.values() for s in own.source.value_counts(sort=True).index)
                entry |= {"sources": [place[s] for s in cited], "T": [round(T.min(), 1), round(T.max(), 1)]}
                for kind, own in kinds.items():
                    entry["data"][kind] = [len(own), float(f"{np.median(np.concatenate(misses[pair, kind])):.2g}")]
                if "boiling" in kinds:
                    entry["x"] = [round(kinds["boiling"].x.min(), 3), round(kinds["boiling"].x.max(), 3)]
            if len(pair.split()) == 2 and (kinds or np.abs(terms).max() > 0.001):
                entries[pair] = entry
        return sources, entries

    def ternaries(self) -> dict[str, list[float]]:
        own = zip(self.pairs, self.terms[:, :3, 0].round(3).tolist(), strict=True)
        return {key: [*terms, 0.0][:3] for key, terms in own if len(key.split()) == 3 and np.abs(terms).max() > 0.02}
