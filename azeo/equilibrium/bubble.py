"""Bubble points, with one liquid or several."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import combinations_with_replacement

import numpy as np

from ..errors import ConvergenceError
from ..numerics import Array
from ..numerics.geometry import lattice
from ..numerics.newton import newton
from ..numerics.roots import rising_root
from ..tables import composition
from .liquids import (
    UNSTABLE_IF_SOLVED,
    PhaseSplit,
    both_ln_gammas,
    rachford_rice,
    split_liquid,
    three_liquid_residual,
    three_liquids,
)
from .model import PhaseModel, inverse_temperature, normalised, temperature
from .stability import SAME_LIQUID, UNSTABLE, tangent_plane_test

ROUGH = 1e-5
"""The tolerance that is enough inside an integration step."""
_STENCIL = np.array([[-0.02], [0.0], [0.02]])
_PARABOLA = np.linalg.inv(_STENCIL ** np.arange(3))
_NEARLY = 0.1
"""A second liquid within this tangent-plane distance is followed, so that it is seen as soon as it forms."""


def bubble_pressure(model: PhaseModel, x: Array, T: Array) -> tuple[Array, Array]:
    """The pressures at which liquids start to boil at T, with one liquid or several, and their vapours."""
    liquid, P = x * split_liquid(model, x, T).parts(x)[0][0], np.full(T.size, model.pressure)
    for _ in range(12):  # A real gas is corrected at the last pressure.
        excess, K = model.vapour(liquid, T, at=P)
        P = P * np.exp(excess)
    return P, K * liquid


@dataclass
class SaturatedLiquid:
    """Saturated liquids and their vapours, one in each column."""

    x: Array
    """The overall composition of the liquid."""
    T: Array
    K: Array
    """y / x, which is defined for absent components too."""
    heterogeneous: Array
    ln_K_liquids: Array
    """Between the two liquids; or towards a second liquid that is near to forming; or zero."""
    theta: Array
    """Where there are three liquids, how they divide; otherwise zero."""

    @property
    def y(self) -> Array:
        return self.K * self.x

    def __getitem__(self, cols: Array) -> "SaturatedLiquid":
        return SaturatedLiquid(*(values[..., cols] for values in vars(self).values()))

    def __setitem__(self, cols: Array, other: "SaturatedLiquid") -> None:
        for name, values in vars(self).items():
            values[..., cols] = getattr(other, name)

    @property
    def division(self) -> PhaseSplit:
        return PhaseSplit(self.ln_K_liquids * self.heterogeneous, self.theta)

    @property
    def followed(self) -> Array:
        """Where a second liquid is present or near to forming."""
        return np.asarray(self.ln_K_liquids.any(axis=0) | self.theta.any(axis=0))

    def liquids(self, model: PhaseModel) -> tuple[Array, Array]:
        if not self.heterogeneous.any():
            fractions = np.zeros((3, self.T.size))
            fractions[0] = 1
            return np.broadcast_to(self.x, (3, *self.x.shape)), fractions
        return self.division.ordered(model, self.x)

    def liquid_enthalpy(self, model: PhaseModel) -> Array:
        if not self.heterogeneous.any():
            return model.liquid_enthalpy(self.x, self.T)
        return model.enthalpy_of_liquids(*self.liquids(model), self.T)


def one_liquid(x: Array, T: Array, K: Array) -> SaturatedLiquid:
    """The state of saturated liquids that are known to be one phase each."""
    return SaturatedLiquid(
        x.copy(), T, K, np.zeros(T.size, dtype=bool), np.zeros(x.shape), np.zeros((2 * len(x), T.size))
    )


def _require(found: Array, model: PhaseModel, x: Array) -> None:
    if not found.all():
        raise ConvergenceError(
            f"no bubble point was found for {composition(x[:, found.argmin()])} of {'/'.join(model.names)} at "
            f"{model.pressure:g} Pa. Check the units of the model's parameters."
        )


def _nudge(model: PhaseModel, x: Array, T: Array) -> SaturatedLiquid | None:
    """Bubble points to about 1e-6 from temperatures a few kelvin off, by parabolas through one call of the model."""
    w, m = inverse_temperature(T), T.size
    excess, K = model.vapour(np.concatenate([x, x, x], axis=1), temperature((w + _STENCIL).ravel()))
    values = np.concatenate([np.log(K), excess[None]]).reshape(-1, 3, m)
    level, slope, bend = (_PARABOLA @ values).transpose(1, 0, 2)
    shift = -level[-1] / slope[-1]
    shift = -level[-1] / (slope[-1] + bend[-1] * shift)
    if not np.abs(shift).max() < 0.3:
        return None
    return one_liquid(x, temperature(w + shift), np.exp(level + shift * (slope + shift * bend))[:-1])


class _Surface:
    """A polynomial fit of a miscible mixture's boiling surface. It saves a large batch half its calls of the model."""

    def __init__(self, model: PhaseModel) -> None:
        self.factors = np.array(list(combinations_with_replacement(range(model.n), 4 if model.n < 4 else 2))).T
        x = normalised(lattice(model.n, {2: 40, 3: 18, 4: 8}[model.n]).T ** 1.3)
        w, q = inverse_temperature(homogeneous_bubble_point(model, x).T), self._monomials(x)
        self.form = np.linalg.lstsq((q[:, None] * q).reshape(-1, w.size).T, w, rcond=1e-12)[0].reshape(len(q), -1)
        self.slopes = np.linalg.lstsq(q.T, model.vapour(x, temperature(w + 1e-4))[0] / 1e-4)[0]

    def _monomials(self, x: Array) -> Array:
        return reduce(np.multiply, (x.take(factor, axis=0) for factor in self.factors))

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """The inverse temperature at which each x boils, and the slope of ln P there."""
        q = self._monomials(x)
        return np.einsum("im,im->m", self.form @ q, q), self.slopes @ q


_surface = lru_cache(maxsize=16)(_Surface)


@np.errstate(all="ignore")
def homogeneous_bubble_point(model: PhaseModel, x: Array, T: Array | None = None, tol: float = 1e-9) -> SaturatedLiquid:
    """Bubble points that ignore any miscibility gap. Plain secants do nearly all; a guarded search does the rest."""
    if T is not None and tol >= ROUGH and (state := _nudge(model, x, T)):
        return state
    if T is None and x.shape[1] >= 500 and model.n <= 4 and model.miscible:
        start, slope = _surface(model)(x)
    else:
        start, slope = (
            inverse_temperature(model.boiling_points) @ x if T is None else inverse_temperature(T),
            model.boiling_slopes @ x,
        )
    r, K = model.vapour(x, temperature(start))
    w, step = start, -r / slope
    for _ in range(8):
        w, before, K_before = w + step, r, K
        r, K = model.vapour(x, temperature(w))
        part = r * (before - r) / ((before - r) ** 2 + 1e-200)
        step *= part
        # A secant step leaves under a tenth of the product of the last two residuals, so the last needs no call.
        done = (np.abs(r * before) < 10 * tol) & (np.abs(step) < 1e-4) & (np.abs(r) < 1e-4)
        if done.all():
            break
    T, K = temperature(w + step), K + part * (K - K_before)
    if not done.all():
        z = x[:, ~done]
        w, found = rising_root(lambda w, c: model.vapour(z[:, c], temperature(w))[0], start[~done], tol=tol)
        _require(found, model, z)
        T[~done], K[:, ~done] = temperature(w), model.vapour(z, temperature(w))[1]
    return one_liquid(x, T, K)


def _two_liquid_residual(model: PhaseModel, x: Array, u: Array) -> Array:
    """Residuals in u = (ln K, inverse temperature)."""
    major, minor, _, sign = rachford_rice(x, u[:-1])
    T = temperature(u[-1])
    first, second = both_ln_gammas(model, x * major, x * minor, T)
    return np.vstack([u[:-1] + sign * (second - first), model.vapour(x * major, T, first)[0]])


def _three_liquid_residual(model: PhaseModel, x: Array, u: Array) -> Array:
    """Residuals in u = (theta, inverse temperature)."""
    T = temperature(u[-1])
    excess = model.vapour(x * three_liquids(x, u[:-1])[0][0], T)[0]
    return np.vstack([three_liquid_residual(model, x, u[:-1], T)[0], excess])


def _state(model: PhaseModel, x: Array, T: Array, division: PhaseSplit) -> SaturatedLiquid:
    division.ln_K *= np.abs(division.ln_K).max(axis=0) > SAME_LIQUID
    ratios, fractions = division.parts(x)
    return SaturatedLiquid(
        x, T, model.vapour(x * ratios[0], T)[1] * ratios[0], fractions[1] > 0, division.ln_K, division.theta
    )


@np.errstate(all="ignore")
def _refine(
    model: PhaseModel, state: SaturatedLiquid, cols: Array, start: PhaseSplit, T: Array, tol: float, iterations: int
) -> Array:
    """Newton's method on the liquids and T together. Stores the columns that converge in ``state``, and marks them."""
    x, found = state.x[:, cols], np.zeros(cols.size, dtype=bool)
    end, T = PhaseSplit(start.ln_K.copy(), start.theta.copy()), T.copy()
    for equations, unknowns in ((_two_liquid_residual, end.ln_K), (_three_liquid_residual, end.theta)):
        if (these := np.flatnonzero(unknowns.any(axis=0))).size:
            u, found[these] = newton(
                lambda u, c, f=equations, z=x[:, these]: f(model, z[:, c], u),  # type: ignore[misc]
                np.vstack([unknowns[:, these], inverse_temperature(T[these])]),
                tol=tol,
                iterations=iterations,
            )
            unknowns[:, these], T[these] = u[:-1], temperature(u[-1])
    if end.theta.any():  # Two of three liquids may have merged, which leaves their amounts undetermined.
        logs = np.log(three_liquids(x, end.theta)[0])
        found &= ~end.theta.any(axis=0) | (
            np.abs(logs - np.roll(logs, 1, axis=0)).max(axis=1).min(axis=0) > SAME_LIQUID
        )
    if found.any():
        state[cols[found]] = _state(model, x[:, found], T[found], PhaseSplit(end.ln_K[:, found], end.theta[:, found]))
    return found


def _by_liquid_splits(model: PhaseModel, x: Array, T: Array) -> SaturatedLiquid:
    """The slow and sure way: a full liquid split at each trial temperature."""

    def excess_pressure(w: Array, cols: Array) -> Array:
        z, T = x[:, cols], temperature(w)
        return model.vapour(z * split_liquid(model, z, T).parts(z)[0][0], T)[0]

    w, found = rising_root(excess_pressure, inverse_temperature(T), tol=1e-9, max_step=1.0, iterations=40)
    _require(found, model, x)
    return _state(model, x, temperature(w), split_liquid(model, x, temperature(w)))


def _test(model: PhaseModel, state: SaturatedLiquid) -> tuple[Array, Array]:
    """Which states are unstable, and ln K towards the liquid that is nearest to forming in each."""
    trial = tangent_plane_test(model, state.x * state.division.parts(state.x)[0][0], state.T)
    return trial.distance < np.where(state.heterogeneous, UNSTABLE_IF_SOLVED, UNSTABLE), trial.ln_K * (
        trial.distance < _NEARLY
    )


def bubble_point(
    model: PhaseModel, x: Array, near: SaturatedLiquid | None = None, *, check: bool = True, tol: float = 1e-9
) -> SaturatedLiquid:
    """The stable bubble point of each overall liquid composition.

    ``near`` holds the states of nearby liquids to start from. With ``check=False`` their phases are followed without a
    stability test, which is right only over short distances.
    """
    if near is None or model.miscible:
        state = homogeneous_bubble_point(model, x, None if near is None else near.T, tol)
        if model.miscible:
            return state
    else:
        state = one_liquid(x, near.T.copy(), np.ones(x.shape))
        done = _refine(model, state, np.arange(near.T.size), PhaseSplit(near.ln_K_liquids, near.theta), near.T, tol, 7)
        if (cols := np.flatnonzero(~done)).size:
            state[cols] = homogeneous_bubble_point(model, x[:, cols], near.T[cols], tol)
    if not check:
        return state
    unstable, ln_K = _test(model, state)
    state.ln_K_liquids = np.where(state.heterogeneous, state.ln_K_liquids, ln_K)
    cols = np.flatnonzero(unstable)

    def still_unstable(start: PhaseSplit, T: Array) -> Array:
        found = _refine(model, state, cols, start, T, min(tol, 1e-9), 15)
        return cols[~found | _test(model, state[cols])[0]]

    # Three ways, each surer and slower than the last: from the trial liquid, from one full split, and from many.
    if cols.size:
        u = np.vstack([ln_K[:, cols], inverse_temperature(state.T[cols])])
        with np.errstate(all="ignore"):
            for _ in range(5):
                u -= np.clip(_two_liquid_residual(model, x[:, cols], u), -3, 3)
        cols = still_unstable(PhaseSplit(u[:-1], 0 * state.theta[:, cols]), temperature(u[-1]))
    if cols.size:
        cols = still_unstable(split_liquid(model, x[:, cols], state.T[cols]), state.T[cols])
    if cols.size:
        state[cols] = _by_liquid_splits(model, x[:, cols], state.T[cols])
    return state


def bubble_point_from(model: PhaseModel, near: SaturatedLiquid, tol: float) -> SaturatedLiquid:
    """The bubble points of ``near.x``, trusting the phases in ``near``. Where one of them is lost, the full test
    decides.
    """
    state = bubble_point(model, near.x, near, check=False, tol=tol)
    if (lost := np.flatnonzero(near.followed & ~state.followed)).size:
        expected = near.theta[:, lost].any(axis=0) | (
            rachford_rice(near.x[:, lost], near.ln_K_liquids[:, lost]).share > 0
        )
        if (lost := lost[expected]).size:
            state[lost] = bubble_point(model, near.x[:, lost])
    return state
