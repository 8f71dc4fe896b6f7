"""Jiang's Z-simplex method: Underwood's, with the singular points of the feed's compartment as the components.

With their compositions as the rows of Z, a liquid x has the transformed mole fractions x' for which x = x' Z. These are
taken to obey constant volatilities, y'_i = alpha_i x'_i / sum(alpha_j x'_j), so Underwood's equations hold for them.
For a binary this is Vogelpohl's transformation. Where the corners are the pure components, it is Underwood's method.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..columns.feeds import fed_mixture
from ..columns.profiles import Pinch
from ..columns.split import Split, checked_split
from ..equilibrium.bubble import bubble_point
from ..equilibrium.flash import flash_at_fraction
from ..equilibrium.inputs import compositions, number, volatilities
from ..equilibrium.mixture import Mixture
from ..errors import AccuracyWarning, InfeasibleSplit, InvalidInput, MethodNotApplicable, warn
from ..numerics import Array
from ..pinches.result import MinimumEnergy
from ..tables import Table, Tabular, composition, listing
from ..topology.maps import residue_curve_map
from .simplices import Simplices
from .underwood import Underwood, underwood
from .volatility_fit import VolatilityFit, fitted, sample

FOCUS = 0.1


@dataclass(frozen=True, repr=False, eq=False)
class ZSimplex(Tabular):
    """A split as an ideal one between pseudo-components, which are the rows of ``corners``, from the lightest.

    ``ideal`` is Underwood's result for them, and ``fit`` says how well their volatilities describe the mixture.
    """

    split: Split
    corners: Array
    fit: VolatilityFit
    ideal: Underwood

    @property
    def alpha(self) -> Array:
        return self.ideal.alpha

    @property
    def reflux(self) -> float:
        return self.ideal.reflux

    def transform(self, x: ArrayLike) -> Array:
        """Mole fractions of the pseudo-components. One is negative if x lies outside their simplex."""
        return compositions(x, self.split.mixture.names) @ np.linalg.pinv(self.corners)

    def simplices(self, reflux: float | None = None) -> Simplices:
        """Both sections' Z-simplices, at the minimum or at another reflux."""
        return self.ideal.simplices(reflux).within(self.split.mixture, self.corners)

    def table(self) -> Table:
        inner = self.ideal.table()
        return Table(
            f"Z-simplex method: minimum reflux ratio {self.reflux:.4g}",
            inner.header,
            inner.rows,
            [*inner.notes, self.fit.summary + " That is a poor fit." * self.fit.poor],
        )


def _compartment(mix: Mixture, feed: Array) -> Array:
    """The singular points of the feed's compartment, which must be as many as the components."""
    part, present = fed_mixture(mix, feed)
    compartment = residue_curve_map(part).compartment_of(feed[present])
    if len(compartment.singular_points) != present.size:
        raise MethodNotApplicable(
            f"the feed's compartment, {compartment.name}, has {len(compartment.saddles)} saddles. The Z-simplex method "
            f"needs one stable node, one unstable node and exactly {present.size - 2}, to map it onto an ideal mixture."
        )
    return np.array([point.x for point in compartment.singular_points]) @ np.eye(feed.size)[present]


def _latent_heats(split: Split, corners: Array) -> tuple[Array, float]:
    """The heat of vaporisation of each corner at the feed's temperature, and the liquid's fraction of the feed's."""
    model, q = split.mixture._phases, split.q
    flash = flash_at_fraction(model, split.feed[:, None], np.array([np.clip(1 - q, 0, 1)]))
    T = np.full(len(corners), flash.T[0])
    heats = model.vapour_enthalpy(corners.T, T) - model.liquid_enthalpy(corners.T, T)
    by_component = np.linalg.pinv(corners) @ heats
    return heats, 1 - (1 - q) * float(flash.y[:, 0] @ by_component / (split.feed @ by_component))


def _solve(
    split: Split, corners: Array, alpha: Any, constant_molar_overflow: bool, focus: float | None = FOCUS
) -> ZSimplex:
    mix = split.mixture
    names = tuple(" + ".join(np.array(mix.names)[corner > 0]) for corner in corners)
    streams = np.array([split.feed, split.distillate, split.bottoms])
    if split.decanter or bubble_point(mix._phases, np.vstack([streams, corners]).T).heterogeneous.any():
        raise MethodNotApplicable("constant volatilities cannot describe two liquids, and this split has them.")
    shares = streams @ np.linalg.pinv(corners)
    for label, x, share in zip(("feed", "distillate", "bottoms"), streams, shares, strict=True):
        if share.min() < -1e-7 or np.abs(share @ corners - x).max() > 1e-7:
            raise MethodNotApplicable(
                f"the {label}, {composition(x)}, lies outside the simplex of {listing(names)}: it would hold "
                f"{share.min():.3g} of {names[share.argmin()]}. The method keeps a column inside one "
                "straight-sided compartment."
            )
    x, y = sample(mix, corners, split.feed)
    weights = np.ones(len(x)) if focus is None else 1 / (1 + ((x - shares[0]) ** 2).sum(axis=1) / focus**2)
    values = fitted(x, y, weights) if alpha is None else _given(alpha, names)
    fit = VolatilityFit(names, values, x, y)
    heats, q = (None, split.q) if constant_molar_overflow else _latent_heats(split, corners)
    top, bottom = np.where(shares[1:] < 1e-14, 0, shares[1:]) * [
        [split.distillate_fraction],
        [1 - split.distillate_fraction],
    ]
    try:
        ideal = underwood(dict(zip(names, values, strict=True)), top + bottom, top, q, latent_heats=heats)
    except InfeasibleSplit as error:
        raise InfeasibleSplit(f"with constant volatilities {composition(values)}, {error}") from None
    return ZSimplex(split, corners, fit, ideal)


def _given(alpha: Any, names: tuple[str, ...]) -> Array:
    labels, values = volatilities(alpha)
    if values.size != len(names) or (isinstance(alpha, dict) and set(labels) != set(names)):
        raise InvalidInput(f"give a volatility for each of {listing(map(repr, names))}, in that order or by name.")
    return values[[labels.index(name) for name in names]] if isinstance(alpha, dict) else values


def z_simplex(
    split: Split,
    alpha: Any = None,
    *,
    corners: ArrayLike | None = None,
    focus: float | None = FOCUS,
    constant_molar_overflow: bool = True,
) -> ZSimplex:
    r"""Jiang's shortcut for a homogeneous azeotropic split: Underwood's method in the transformed mole fractions x'.

    .. math:: x = \sum_k x'_k Z_k, \qquad y'_k = \frac{\alpha_k x'_k}{\sum_j \alpha_j x'_j}

    Parameters
    ----------
    split
        The feed and the products.
    alpha
        The pseudo-components' volatilities. By default they are fitted to residue curves.
    corners
        Their mole fractions Z. By default they are the singular points of the feed's compartment, by rising boiling
        point.
    focus
        The distance from the feed, in mole fraction, at which the fit halves the weight of an error. With None all
        liquids count alike, as in the paper.
    constant_molar_overflow
        If false, flows are weighted by their heats of vaporisation.

    Returns
    -------
    ZSimplex
        The reflux, and how well the volatilities ``fit``.

    Raises
    ------
    MethodNotApplicable
        There are two liquids, the corners span no simplex, or a product lies outside it.

    References
    ----------
    Jiang, A shortcut minimum reflux calculation method for distillation columns separating multicomponent homogeneous
    azeotropic mixtures.

    Examples
    --------
    >>> import azeo
    >>> mix = azeo.example_mixture("acetone", "chloroform", "acetonitrile")
    >>> split = azeo.Split(mix, feed=[0.65, 0.2, 0.15], distillate=[0.995, 0.005, 0], distillate_fraction=0.3)
    >>> round(z_simplex(split, [2.1, 1.2, 1], corners=[[1, 0, 0], [0.341, 0.659, 0], [0, 0, 1]]).reflux, 3)
    2.183
    """
    mix = checked_split(split).mixture
    points = (
        _compartment(mix, split.feed)
        if corners is None
        else np.atleast_2d(compositions(corners, mix.names, "the corners"))
    )
    if len(points) < 2 or np.linalg.matrix_rank(points, 1e-9) < len(points):
        raise MethodNotApplicable("the corners do not span a simplex, so there is no linear map onto an ideal mixture.")
    return _solve(
        split, points, alpha, constant_molar_overflow, None if focus is None else number(focus, "the focus", 1e-3)
    )


def _minimum_energy(result: ZSimplex, method: str, constant_molar_overflow: bool) -> MinimumEnergy:
    split, ideal, model = result.split, result.ideal, result.split.mixture._phases
    if result.fit.poor:
        warn(
            f"constant volatilities describe this mixture poorly, so the reflux may be far off. {result.fit.summary}",
            AccuracyWarning,
        )
    duty = None
    if ideal.latent_heats is not None:
        duty = split.duty_at(ideal.reflux)
    elif model.has_enthalpies:
        duty = ideal.stripping_vapour * split.reboiler_heat
    pinches = []
    if not ideal.notes:
        simplices = result.simplices()
        for section in (simplices.rectifying, simplices.stripping):
            for x, kind in zip(simplices.real(section.pinches), section.kinds, strict=True):
                if x.min() > -1e-12:
                    point = bubble_point(model, np.maximum(x, 0)[:, None])
                    pinches.append(Pinch(section.section, point.x[:, 0], point.y[:, 0], float(point.T[0]), kind))
    volatile = ", ".join(f"{name} {a:.4g}" for name, a in zip(ideal.names, ideal.alpha, strict=True))
    notes = (f"Volatilities: {volatile}.", result.fit.summary, *ideal.notes)
    return MinimumEnergy(
        split,
        method,
        constant_molar_overflow,
        ideal.reflux,
        ideal.boilup,
        None if duty is None else max(float(duty), 0.0),
        tuple(pinches),
        None,
        notes,
    )


def by_z_simplex(split: Split, constant_molar_overflow: bool, focus: float | None = None) -> MinimumEnergy:
    simplex = z_simplex(split, focus=focus, constant_molar_overflow=constant_molar_overflow)
    result = _minimum_energy(simplex, "z-simplex", constant_molar_overflow)
    weighted = "The fit is weighted towards the feed. With as_published=True all liquids count alike."
    return replace(result, notes=(*result.notes, weighted)) if focus else result


def by_underwood(split: Split, constant_molar_overflow: bool) -> MinimumEnergy:
    """The pure components of the feed are the corners, whatever the map looks like."""
    lightest_first = [i for i in np.argsort(split.mixture.boiling_points) if split.feed[i]]
    try:
        result = _solve(split, np.eye(split.feed.size)[lightest_first], None, constant_molar_overflow)
    except InfeasibleSplit as error:
        raise MethodNotApplicable(
            f"{error} If an azeotrope upsets the order, try method='z-simplex' or 'bvm'."
        ) from None
    return _minimum_energy(result, "underwood", constant_molar_overflow)
