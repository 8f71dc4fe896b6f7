"""The numbers of chapter 1. The hand examples are worked here without azeo, and then compared with it."""

import warnings
from itertools import product

import numpy as np
from numpy import exp, log
from numpy.testing import assert_allclose
from scipy.optimize import brentq, least_squares

import azeo

ATM, ZERO = 101.325, 273.15
ANTOINE = np.array([[16.2294, 3417, 216], [16.3265, 3840, 228], [13.8590, 2773, 220], [13.9449, 3065, 218]])
SPIRIT, MODEL, STEAM = ANTOINE[:2], ANTOINE[2:], ANTOINE[[1, 3]]
X, T = np.array([0.311, 0.689]), 354.55
LAMBDA = np.array([[1, 0.184], [0.8, 1]])
NRTL = np.array([[0, -0.113], [1.887, 0]])
UNIQUAC, R, Q = np.array([[1, 0.945], [0.684, 1]]), np.array([2.11, 0.92]), np.array([1.97, 1.4])


def pair(x1):
    return np.stack([x1, 1 - np.asarray(x1)], axis=-1)


def saturation(constants, t):
    a, b, c = constants.T
    return exp(a - b / (t + c))


def trial(constants, activities, t):
    """A row of a bubble-point table: the vapour pressures, the partial pressures and their sum."""
    pressures = saturation(constants, t)
    return np.r_[pressures, activities * pressures, activities @ pressures]


def bubble(constants, activities, low, high):
    """Two trials, the interpolated temperature, its trial, the exact bubble point and the vapour."""
    first, second = (trial(constants, activities, t) for t in (low, high))
    guess = round(low + (high - low) * log(ATM / first[-1]) / log(second[-1] / first[-1]), 1)
    third = trial(constants, activities, guess)
    exact = brentq(lambda t: trial(constants, activities, t)[-1] - ATM, low, high)
    return first, second, guess, third, exact, third[2] / third[-1]


def margules(x1, A):
    return A * pair(x1)[..., ::-1] ** 2


def differentiated(excess, x):
    """ln gamma as the derivative of the total excess Gibbs energy, by a complex step."""
    amounts = x + 1e-20j * np.eye(len(x))
    return np.array([(n.sum() * excess(n / n.sum())).imag * 1e20 for n in amounts])


def surface(theta, tau):
    s = theta @ tau
    return s, 1 - log(s) - tau @ (theta / s)


def combinatorial(r, q):
    phi, theta = X * r / (X @ r), X * q / (X @ q)
    return phi, theta, 1 - phi / X + log(phi / X), -5 * q * (1 - phi / theta + log(phi / theta))


def nrtl(x):
    G = exp(-0.3 * NRTL)
    s = x @ G
    terms = np.array(
        [[NRTL[j, i] * (G[j, i] / s[i]) ** 2, NRTL[i, j] * G[i, j] / s[j] ** 2] for i, j in ((0, 1), (1, 0))]
    )
    return G, s, terms, x[::-1] ** 2 * terms.sum(axis=1)


def lever(z, one, two):
    return (z - one) / (two - one)


def equilibrium(nb, states):
    boiling = nb.spirit.boiling_points - ZERO
    steps = np.array(nb.steps)
    states("intro", np.diff(boiling), steps[[5, 20, 200]], given=[0.1, ATM, 20])
    states("xy-caption", steps[[0, 5]])

    t = np.linspace(50, 120, 71)
    components = [*nb.spirit.components, nb.benzene, nb.toluene]
    exact = np.column_stack([c.vapour_pressure(t + ZERO) for c in components]) / 1e3
    assert_allclose(saturation(ANTOINE, t[:, None]), exact, rtol=1e-3)
    a, b, c = ANTOINE.T
    states("antoine", b / (a - log(ATM)) - c, given=[ANTOINE, 50, 120, 0.001])

    measured = np.array(
        [pair(nb.y_data[k]) * 101.3 / pair(nb.x_data[k]) / saturation(SPIRIT, nb.T_data[k] - ZERO) for k in (4, 5, 6)]
    )
    assert_allclose(log(measured), nb.ln_gamma_data[4:7], atol=1e-3)
    assert (nb.x_data[5], nb.T_data[5]) == (X[0], T)
    y, pure = pair(nb.y_data[5]), saturation(SPIRIT, T - ZERO)
    K = y / X
    ratios = [K[0] / K[1], pure[0] / pure[1]]
    states(
        "example-gamma", pure, log(pure), T - ZERO + 216, measured[1], K, ratios, given=[X, y, 101.3, T - ZERO, SPIRIT]
    )

    change, mean = log(measured[2] / measured[0]), pair(nb.x_data[[4, 6]].mean()).round(2)
    assert 1 < nb.T_data[4] - nb.T_data[6] < 1.5
    states("example-duhem", log(measured), change, mean, mean * change, mean @ change, given=nb.x_data[[4, 6]])
    assert_allclose(differentiated(lambda x: 1.5 * x[0] * x[1], X), margules(X[0], 1.5))

    x, gamma = pair(0.3), exp(margules(0.3, 1.5))
    worked = bubble(MODEL, x * gamma, 80, 90)
    *_, third, t, y = worked
    point = nb.margules(1.5).bubble_point(x)
    assert abs(point.T - ZERO - t) < 0.005
    assert abs(point.y[0] - y) < 2e-4
    assert_allclose(nb.margules(1.5).dew_point(pair(round(y, 3))).x, x, atol=2e-3)
    last = nb.margules(1.5).bubble_point(pair(0.9))
    assert abs(last.T - ZERO - nb.t_bubble) < 0.005
    assert_allclose(last.y[0], nb.y1, rtol=2e-4)
    assert nb.y1 < 0.9
    assert abs(brentq(lambda T: x * gamma @ point.mixture.vapour_pressures(T) - 1e3 * ATM, 330, 390) - point.T) < 1e-4
    assert abs(x[0] * gamma[0] * nb.light.vapour_pressure(point.T) / (1e3 * ATM) - point.y[0]) < 1e-6
    assert round((worked[1][-1] - worked[0][-1]) / 10) == 3
    states("example-bubble", gamma, x * gamma, worked, third[-1] - ATM, given=[x, 1.5, 80, 90, ATM])
    states("txy-caption", nb.feed.T - ZERO, nb.feed.y)
    return measured[1]


def azeotropes(nb, states):
    (found,) = azeo.azeotropes(nb.spirit)
    assert abs(found.x[1] - 0.1) < 0.01
    assert max(nb.steps) < found.x[0] + 1e-6
    ratio = np.divide(*nb.margules(0).vapour_pressures(368))
    states("azeotrope", found.x, found.T - ZERO, ratio)

    def caption(A):
        return nb.non_ideality.frame(A=A).caption

    assert all("No azeotrope" in caption(A) for A in (-0.8, 0, 0.9))
    assert "splits" not in caption(2.0)
    assert "The liquid splits" in caption(2.1)
    low, lower, high, higher = (azeo.azeotropes(nb.margules(A))[0] for A in (1.0, 1.5, -0.9, -1.5))
    assert low.x[0] > lower.x[0] > 0.5 > higher.x[0] > high.x[0]
    assert nb.margules(0).boiling_points[0] > low.T
    assert nb.margules(0).boiling_points[1] < high.T
    states("non-ideality-answer", ratio, log(round(ratio, 1)), given=[1.0, 0.9])

    pure = saturation(MODEL, 80)
    first = log(pure[0] / pure[1])
    x = (1 + first / 1.5) / 2
    gamma = exp(margules(round(x, 3), 1.5)[0])
    t = 2773 / (13.859 - log(ATM / gamma)) - 220
    second = log(np.divide(*saturation(MODEL, t)))
    again = (1 + second / 1.5) / 2
    assert_allclose([again, t], [lower.x[0], lower.T - ZERO], rtol=5e-4)
    states("example-azeotrope", pure, first, pair(x), gamma, ATM / gamma, t, second, again, given=[80, 1.5, MODEL])

    # The change of the bubble pressure at a fixed temperature.
    partial = [pair(x) * exp(margules(x, 1.5)) * pure for x in (0.3 - 1e-6, 0.3 + 1e-6)]
    y = [p / p.sum() for p in partial]
    assert_allclose(log(partial[1].sum() / partial[0].sum()), -(pair(0.3) / y[0]) @ (y[1] - y[0]), rtol=1e-4)
    mix = azeo.example_mixture("acetone", "chloroform")
    assert mix.boiling_points.max() < azeo.azeotropes(mix)[0].T


def two_liquids(nb, states):
    x, h = 0.3, 1e-4
    g = nb.gibbs(x + h * np.arange(-1, 2), 3)
    slopes = [log(x / (1 - x)) + 3 * (1 - 2 * x), (log(pair(x)) + margules(x, 3)) @ [1, -1]]
    assert_allclose(slopes, (g[2] - g[0]) / (2 * h), rtol=1e-6)
    assert_allclose(g @ [1, -2, 1] / h**2, 1 / (x * (1 - x)) - 6, rtol=1e-5)

    iterates = [0]
    for _ in range(30):
        iterates.append(1 / (1 + exp(3 * (1 - 2 * iterates[-1]))))
    ends = pair(iterates[-1])
    assert_allclose(ends, nb.ends, atol=1e-6)
    assert_allclose(*(pair(ends) * exp(margules(ends, 3))))
    distance = pair(0.9) @ (log(pair(0.9) / pair(0.1)) + margules(0.9, 3) - margules(0.1, 3))
    assert_allclose(distance, nb.gibbs(0.9, 3) - nb.gibbs(0.1, 3) - 0.8 * (log(1 / 9) + 2.4))
    assert nb.margules(3).stability(pair(0.1), 330).distance < distance < 0
    states("example-split", iterates, ends, margules(0.1, 3), distance, given=pair(0.1))
    drop = 1e-6
    change = (1 - drop) * nb.gibbs((0.1 - drop * 0.9) / (1 - drop), 3) + drop * nb.gibbs(0.9, 3) - nb.gibbs(0.1, 3)
    assert_allclose(change, drop * distance, rtol=1e-4)
    assert 1 / (0.1 * 0.9) > 6
    assert nb.tangent.frame(z=0.1).caption.startswith("Not stable")
    assert nb.tangent.frame(z=0.04).caption.startswith("Stable")
    for cell in "tangent-plane", "tangent-answer":
        states(cell, given=[0.1, 0.04])
    assert not nb.steam_still.stability([0.95, 0.05], 350).stable
    states("stability-text", given=[0.05, 350])
    ((boils, *compositions),) = nb.wet_butanol.txy().three_phase
    states("butanol-caption", boils - ZERO, compositions)

    states("reading-caption", given=nb.M)
    states("binodal-caption", nb.layers.T - ZERO)
    two, one = nb.layers.liquids.round(3)
    beta = lever(0.4, one[2], two[2])
    assert abs(beta - nb.layers.fractions[0]) < 1e-3
    flows = 100 * pair(beta)
    states("example-lever", one, two, beta, flows, flows @ [two[0], one[0]], given=[nb.M, 40])

    ethanol = np.linspace(0, 0.7, 36)
    path = nb.drying.bubble_point(np.column_stack([ethanol, (1 - ethanol) / 2, (1 - ethanol) / 2]))
    last = np.flatnonzero(path.heterogeneous)[-1]
    assert path.T[0] < nb.drying.boiling_points[0]
    assert path.fractions[last, 0] > 0.8
    for k, side in (5, 1), (20, -1):
        aqueous, organic = path.liquids[k]
        assert side * (path.y[k, 0] - organic[0] - lever(path.y[k], organic, aqueous)[2] * (aqueous - organic)[0]) > 0
    states("models", given=ethanol[[5, 20]])
    boiling = nb.drying.binodal()
    assert_allclose(nb.drying.bubble_point(boiling.plait_points[0]).y, boiling.gaps[0].y[-1], atol=5e-3)
    assert nb.drying.activity_coefficients(path.liquids[1], path.T[1])[:, 0].min() > 3
    states("tie-lines-answer", path.T[0] - ZERO, path.T.min() - ZERO, ethanol[[path.T.argmin(), last, last + 1]])


def models(nb, states, measured):
    def agrees(name, ln_gamma, excess=None):
        assert_allclose(exp(ln_gamma), nb.spirit.with_model(nb.models[name]).activity_coefficients(X, T), rtol=1e-9)
        if excess:
            assert_allclose(ln_gamma, differentiated(excess, X))

    states("choosing", measured)
    states("models", measured[0], given=[X, T, 0.3])
    sums, wilson = surface(X, LAMBDA.T)
    agrees("Wilson", wilson, lambda x: -x @ log(LAMBDA @ x))
    x = pair(np.linspace(0.001, 0.999, 500))
    for a, b in product([1e-3, 0.1, 1, 10], repeat=2):
        assert np.diff((x * log(x / (x @ [[1, a], [b, 1]]))).sum(axis=1), 2).min() > 0
    G, s, terms, ln_gamma = nrtl(X)
    agrees("NRTL", ln_gamma, lambda x: x @ (x @ (G * NRTL) / (x @ G)))
    assert exp(wilson[0]).round(2) == exp(ln_gamma[0]).round(2)
    states("example-nrtl", sums, wilson, G, s, terms[0], ln_gamma, exp(ln_gamma), given=[X, LAMBDA, NRTL, 0.3])

    def uniquac(x):
        phi, theta = x * R / (x @ R), x * Q / (x @ Q)
        return x @ (log(phi / x) + 5 * Q * log(theta / phi) - Q * log(theta @ UNIQUAC))

    phi, theta, size, shape = combinatorial(R, Q)
    s, e = surface(theta, UNIQUAC)
    total = size + shape + Q * e
    agrees("UNIQUAC", total, uniquac)
    steps = [phi, theta, phi / X, phi / theta, size, shape, size + shape, s, log(s), UNIQUAC[0] * theta / s, e]
    states("example-uniquac", steps, total, exp(total), given=[R, Q, UNIQUAC])

    table = nb.models["UNIFAC"]
    join = np.array([[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    assert [group.name for group in table.subgroups] == ["CH3", "CH2", "OH", "H2O"]
    volumes, areas = (join @ [[group.R, group.Q] for group in table.subgroups]).T
    counts, tau = np.array([[1, 1, 0], [0, 0, 1]]), exp(-np.array(table.a) / T)
    r, q = counts @ volumes, counts @ areas
    phi, theta, *lines = combinatorial(r, q)
    size = sum(lines)
    assert r[0] > R[0]
    assert q[0] > Q[0]
    thetas = [x @ counts * areas / (x @ q) for x in (X, *np.eye(2))]
    (s, e), *pure = (surface(theta, tau) for theta in thetas)
    residual = np.array([counts[i] * areas @ (e - pure[i][1]) for i in range(2)])
    agrees("UNIFAC", size + residual)
    gamma = exp(size + residual)[0]
    steps = [
        r,
        q,
        size[0],
        thetas,
        s,
        e,
        pure[0],
        e - pure[0][1],
        residual[0],
        log(gamma),
        gamma,
        1 - gamma / measured[0],
    ]
    states("example-unifac", phi / X, phi / theta, lines, tau[1] * thetas[0] / s)
    states("example-unifac", tau, thetas[0] * tau[:, 1], steps, given=[X, T, volumes, areas])

    def errors(model):
        return nb.spirit.with_model(model).bubble_point(pair(nb.x_data)).y[:, 0] - nb.y_data

    def off(p):
        return np.array([[0, p[0]], [p[1], 0]])

    fits = [
        (lambda p: nb.margules(p[0]).activity, [1.35], 2),
        (lambda p: azeo.Wilson(a=off(log(p))), [0.184, 0.8], 3),
        (lambda p: azeo.NRTL(a=off(p), alpha=0.3), [-0.113, 1.887], 3),
        (lambda p: azeo.UNIQUAC(a=off(log(p)), r=R, q=Q), [0.945, 0.684], 3),
    ]
    for build, printed, digits in fits:
        best = least_squares(lambda p, build=build: errors(build(p)), printed, diff_step=1e-5).x
        assert_allclose(best.round(digits), printed)
    states("gammas-caption", given=1.35)
    mean = np.array([np.abs(errors(model)).mean() for model in nb.models.values()])
    where = np.array([azeo.azeotropes(nb.spirit.with_model(model))[0].x[0] for model in nb.models.values()])
    crossing = np.interp(0, (nb.x_data - nb.y_data)[15:17], nb.x_data[15:17])
    assert mean[0] > 7 * mean[1:4].max()
    states("choice", mean[0], mean[1:4].max())
    assert mean.argmin() in (2, 3)
    assert np.abs(where - crossing).argmin() > 3
    states("comparison", len(nb.x_data), mean, where, crossing)
    return where


def cases(nb, states):
    found = azeo.azeotropes(nb.drying)
    ours = np.array([[a.T - ZERO, *a.x] for a in found])
    tao = [
        [64.2, 0.2766, 0.5248, 0.1985],
        [68, 0.4585, 0.5415, 0],
        [69.2, 0, 0.7025, 0.2975],
        [78.1, 0.9074, 0, 0.0926],
    ]
    assert (np.abs(ours - tao) < [1, 0.02, 0.02, 0.02]).all()
    assert [len(a.liquids) for a in found] == [2, 1, 2, 1]
    states("case-azeotropes", ours, given=0.02)

    split = nb.drying.liquid_split(nb.overhead, 40 + ZERO)
    (two, one), z = split.liquids.round(3), nb.overhead.round(3)
    D, beta = 15 / two[2], lever(z, one, two)[2]
    assert abs(beta - split.fractions[0]) < 2e-3
    D = round(D, 1)
    flows = [D, D / beta, D / beta - D, D * two, 85 - D * two[0]]
    assert abs(100 + D * two[1] - D - flows[-1]) < 0.05
    assert_allclose(np.cross(nb.entering - [1, 0, 0], nb.aqueous - [1, 0, 0]), 0, atol=1e-9)
    assert (1 - beta) * one[1] / z[1] > 0.9
    states("case", z[2] / z[0], 15 / 85, given=0.85)
    states("dryer-map-caption", ours[3, 0], given=40)
    states("example-dryer", one, two, z, beta, flows, given=[0.85, 85, 15, 40])

    assert not len(azeo.azeotropes(azeo.example_mixture("acetone", "water")))
    states("false-azeotrope-caption", nb.false)
    assert np.polyval(np.polyfit(nb.rich, nb.measured_volatility, 1), 1) > 1
    rise = [mix.txy().T.max() - mix.boiling_points.max() for mix in (nb.paired, nb.unpaired)]
    assert rise[0] > 4 * rise[1]
    dip, peak = azeo.azeotropes(nb.unpaired)
    assert dip.T < nb.unpaired.boiling_points.min() < nb.unpaired.boiling_points.max() < peak.T
    K = nb.unpaired.bubble_point(pair(np.array([1e-4, 1 - 1e-4]))).K
    assert (K[:, 0] > K[:, 1]).all()
    states("dimers-text", dip.x[0], dip.T - ZERO)
    (acid,) = azeo.azeotropes(nb.paired)
    assert abs(acid.T - ZERO - 123.14) < 1
    assert abs(acid.x[0] - 0.4656) > 0.1


def exercises(nb, states, modelled):
    start, end = nb.spirit.bubble_point([0.2, 0.8]), nb.spirit.dew_point([0.2, 0.8])
    assert azeo.check("1.1", start.T - ZERO)
    states("exercises", nb.feed.T - ZERO, given=0.2)
    tie = [nb.feed.T - ZERO, nb.feed.x[0], nb.feed.y[0], lever(0.2, 0.1, nb.feed.y[0])]
    states("diagram-solution", start.T - ZERO, start.y[0], end.T - ZERO, end.x[0], tie, given=0.2)

    boiling = (nb.margules(0).boiling_points - ZERO).round(1)
    pure = saturation(MODEL, boiling[:, None])
    thresholds = log(pure[:, 0] / pure[:, 1]) * [1, -1]
    for A in thresholds:
        assert [len(azeo.azeotropes(nb.margules(f * A))) for f in (0.99, 1.01)] == [0, 1]
    assert azeo.check("1.2", thresholds[0])
    states("threshold-solution", boiling, pure, thresholds)

    worked = bubble(STEAM, np.ones(2), 80, 90)
    (model,) = azeo.azeotropes(nb.steam_still)
    assert azeo.check("1.3", worked[4])
    states("steam-solution", worked, worked[3][-1] - ATM, model.T - ZERO, model.x[0], given=[80, 90])

    splits = [nb.drying.liquid_split(nb.overhead, t + ZERO) for t in (60, 40, 20)]
    recoveries = [split.fractions[0] * split.liquids[0] / nb.overhead for split in splits]
    assert azeo.check("1.4", recoveries[-1][2])
    states("cooling", given=[60, 20])
    fractions = [split.fractions[0] for split in splits]
    states("cooling-solution", recoveries, fractions, splits[-1].liquids[0], nb.overhead, given=[60, 40, 20])

    high, low = (azeo.azeotropes(mix)[0] for mix in (nb.spirit, nb.spirit.at_pressure("0.1 bar")))
    shift = low.x[0] - high.x[0]
    assert low.x[1] < 0.07
    assert shift < np.ptp(modelled)
    states("swing-solution", np.ptp(modelled[1:]))
    states("swing", given=0.1)
    states("swing-solution", high.x[0], low.x[0], low.x[1] / shift, low.T - ZERO, shift, given=0.1)

    derived = differentiated(lambda x: x[0] * x[1] * (0.95 * x[0] + 1.7 * x[1]), X)[0]
    assert_allclose(derived, X[1] ** 2 * (1.7 + 2 * (0.95 - 1.7) * X[0]))
    assert_allclose([nb.ln_gamma_data[0, 0], nb.ln_gamma_data[-1, 1]], [1.7, 0.95], atol=0.03)
    pure = saturation(SPIRIT, np.array([[100], [78.3]]))
    ratios = pure[:, 0] / pure[:, 1]
    alpha = ratios * exp([1.7, -0.95])
    assert azeo.check("1.6", alpha[1])
    states("two-constants", given=[1.7, 0.95])
    states("two-constants-solution", pure, ratios, alpha, given=[1.7, 0.95, 100, 78.3])

    x = pair(0.1)
    steps = nrtl(x)
    worked = bubble(SPIRIT, x * exp(steps[-1]), 85, 90)
    point = nb.spirit.with_model(nb.models["NRTL"]).bubble_point(x)
    assert_allclose(worked[-2:], [point.T - ZERO, point.y[0]], rtol=1e-3)
    assert azeo.check("1.7", worked[-1])
    states("feed", given=0.1)
    states("feed-solution", steps, x**2, x * exp(steps[-1]), worked, tie, given=[x, 85, 90])

    z = np.array([15, 40, 45]) / 100
    split = nb.drying.liquid_split(z, 40 + ZERO)
    two, one = split.liquids.round(3)
    beta = lever(z, one, two)[2]
    assert abs(beta - split.fractions[0]) < 1e-3
    assert azeo.check("1.8", 100 * (1 - beta))
    states("mixing", one, two, given=[60, 0.25, 40])
    ratios = [one[0] / one[2], z[0] / z[2], (1 - beta) * one[0] / z[0]]
    states("mixing-solution", z, 100 * z, one, two, beta, 100 * pair(beta), ratios)


def real_vapour(nb, states):
    def corrected(P, T, psat, B, v):
        """The tests of the virial vapour hold these data against thermo, which a chapter does without."""
        room, excess, ideal = np.subtract(v, B), P - np.array(psat), psat[0] / psat[1]
        factor = exp(-np.diff(ln_F := room * excess / (8.3145 * T))[0])
        return [ideal * factor, ideal, factor, ln_F, room, excess, 8.3145 * T]

    data = [700, 360, [1170, 436], [-0.467, -0.753], [0.118, 0.129]]
    states("example-virial", found := corrected(*data), given=data)
    assert abs(nb.pressed.T - 360) < 0.5 and abs(nb.pressed.K[0] / nb.pressed.K[1] - found[0]) < 0.04
    found_before = found[0]
    assert 1.15 < found[1] / found[0] < 1.25
    data = [1500, 330, [1983, 590], [-0.317, -0.570], [0.101, 0.108]]
    states("depropanizer", given=data)
    states("depropanizer-solution", found := corrected(*data), given=data)
    assert azeo.check("1.9", found[0])
    states("virial-azeo-text", found_before, nb.pressed.x)
    states("trust", azeo.equilibrium.virial.HIGHEST_PRESSURE, given=[15, 0.857])


def evidence(nb, states):
    for model, splits in (("unifac-dortmund", True), ("auto", False)):
        wet = azeo.example_mixture("tetrahydrofuran", "water", model=model)
        assert wet.liquid_split(pair(np.linspace(0.05, 0.95, 19)), 298.15).heterogeneous.any() == splits
        assert len(azeo.azeotropes(wet)[0].liquids) == 1 + splits
        with warnings.catch_warnings(action="ignore", category=azeo.ExtrapolationWarning):
            found = azeo.azeotropes(azeo.example_mixture("ethanol", "water", model=model).at_pressure("15 bar"))
        assert len(found) != splits
    states("trust-table", found[0].x[0], given=[25, 15, 0.857])
    slopes = [log(saturation(c, t + 1) / saturation(c, t)) for c, t in zip(ANTOINE, (78, 100, 80, 111), strict=True)]
    assert abs(np.mean(slopes) - 0.035) < 0.003
    states("kelvin", 0.035 * 3 / 2, 0.035 * 1.1 / 0.1 + 1e-9, azeo.equilibrium.evidence.POOR, given=[0.035, 1.1])
    assert [p.x_min is not None for p in nb.solvent.pairs] == [True, False, True]


def check(nb, states):
    real_vapour(nb, states)
    evidence(nb, states)
    measured = equilibrium(nb, states)
    azeotropes(nb, states)
    two_liquids(nb, states)
    modelled = models(nb, states, measured)
    cases(nb, states)
    exercises(nb, states, modelled)
