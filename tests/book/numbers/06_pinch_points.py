"""The numbers of chapter 6. Hand examples are worked from the digits that the page prints, and then held to azeo."""

from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

import azeo

ROWS = [0.01, 0.09, 0.3, 0.5, 0.7, 0.84, 0.86, 0.88, 0.9, 0.92, 0.95]
D, B = 0.3085, 0.6915
ALPHA = np.array([4, 2, 1])
r = np.round


def close(a, b, within=1e-9):
    return np.allclose(a, b, rtol=0, atol=within)


def row(nb, x):
    """Table 6.1: the vapour, the temperature and the two enthalpies."""
    point = nb.wet.bubble_point([x, 1 - x])
    heats = np.array([nb.wet.liquid_enthalpy(point.x, point.T), nb.wet.vapour_enthalpy(point.y, point.T)])
    return r(point.y[0], 4), point.T - 273.15, *r(heats / 1e3, 2)


def demand(nb, x):
    """Equation 6.2."""
    y = row(nb, x)[0]
    return (0.95 - y) / (y - x)


def rectifying(nb, x):
    """Equations 6.5 and 6.6: the duty, and the steps to it."""
    y, _, liquid, vapour = row(nb, x)
    L = r(D * demand(nb, x), 4)
    terms = r([(L + D) * vapour, L * liquid, D * row(nb, 0.95)[2]], 3)
    return terms @ [1, -1, -1], [0.95 - y, y - x, demand(nb, x), L, L + D, terms, row(nb, x), row(nb, 0.95)]


def stripping(nb, x):
    """Equation 6.8."""
    y, _, liquid, vapour = row(nb, x)
    V = r(B * (x - 0.01) / (y - x), 4)
    terms = r([V * vapour, B * row(nb, 0.01)[2], (V + B) * liquid], 3)
    return terms @ [1, 1, -1], [x - 0.01, y - x, V, V + B, terms, row(nb, x), row(nb, 0.01)]


def ideal_slopes(x):
    """Equation 6.18."""
    mean = ALPHA @ x
    y = ALPHA * x / mean
    return (np.diag(ALPHA) - np.outer(y, ALPHA - 1))[:2, :2] / mean, y, mean


def of(curves, reflux, section):
    return [p for p in curves.at(reflux) if p.section == section]


def problem(nb, states):
    assert close(nb.D, D, 5e-5)
    assert close([row(nb, x)[1] for x in (0.3, 0.95, 0.01)], [61.3, 56.3, 92.4], 0.05)  # In the drawing.
    purities = [azeo.simulate_column(nb.wet, nb.drying.feed, n, n - 8, 0.5, nb.D).distillate[0] for n in (40, 160)]
    states("intro", nb.D, 1 - nb.D, demand(nb, 0.3), purities, given=[30, 70, 95, 0.29, 0.94, 40, 160, 80])
    states("aims", given=25)
    states("duty-code-text", given=1000)
    states("data", [row(nb, x) for x in ROWS], given=ROWS)
    R, vapours = r(demand(nb, 0.9), 3), [row(nb, x)[0] for x in ROWS]
    ratio, slope = r(R / (R + 1), 3), (row(nb, 0.92)[0] - row(nb, 0.88)[0]) / 0.04
    factor = r(ratio / slope, 2)
    assert close(factor, max(of(nb.overflow, R, "rectifying"), key=lambda p: p.x[0]).multipliers, 0.015)
    assert close(of(nb.overflow, demand(nb, 0.3), "rectifying")[-2].x[0], 0.925, 1e-3)  # Marked in Figure 6.2.
    states("example-demand", demand(nb, 0.3), R, R + 1, ratio, slope, factor, factor**10, vapours, given=[ROWS, 0.04])


def duties(nb, states):
    heat = r(nb.drying.condenser_heat / 1e3, 2)
    ends = r(D * row(nb, 0.95)[2] + B * row(nb, 0.01)[2] - row(nb, 0.3)[2], 2)
    (Q, steps), (below, lower_steps) = rectifying(nb, 0.3), stripping(nb, 0.3)
    R = r(Q, 2) / (D * heat) - 1
    assert close([Q + ends, below], nb.drying.duty_at(R) / 1e3, 0.01)
    assert min(abs(p.x[0] - 0.3) for p in of(azeo.pinch_curves(nb.drying), R, "stripping")) < 1e-3
    assert close(R / demand(nb, 0.3), 4 / 3, 0.01)
    assert row(nb, 0.3)[3] - row(nb, 0.3)[2] > heat
    states("example-duty", heat, D * heat, Q, steps, R, ends, r(Q, 2) + ends, below, lower_steps, given=[D, B])

    demands = {x: demand(nb, x) for x in ROWS[2:-1]}
    most, slope = r(max(demands.values()), 3), (row(nb, 0.88)[0] - row(nb, 0.84)[0]) / 0.04
    assert max(demands, key=demands.get) == max(demands, key=lambda x: rectifying(nb, x)[0]) == 0.86
    assert close(most, nb.overflow.tangent_pinches[0].reflux, 0.002)
    Q, steps = rectifying(nb, 0.86)
    R, total = r(Q, 2) / (D * heat) - 1, r(Q, 2) + ends
    assert close([R, total / 10], [nb.tangent.reflux, nb.tangent.duty / 1e4], 0.002)
    assert close(nb.Q_R, nb.tangent.duty, 0.1)
    assert close(azeo.minimum_energy(nb.drying).reflux, nb.tangent.reflux, 1e-4)
    ratio, beside = most / (most + 1), [(rectifying(nb, x)[0], row(nb, x)) for x in (0.84, 0.88)]
    states("example-tangent", demands, most + 1, ratio, slope, ratio / slope, Q, steps, beside, given=[ROWS, 0.04, 0.5])
    states("example-tangent", D * heat, R, ends, total, given=D)
    states("design", nb.tangent.duty / 1e3)

    end, steps = stripping(nb, 0.09)
    side = total - r(end, 2)
    assert close([end, side], [nb.side.end / 1e3, nb.side.side / 1e3], 0.03)
    assert (np.diff(nb.reversible.stripping.heat) >= 0).all()
    states("example-side", end, steps, total, side, side / total, given=[80, 0.09, B])
    leaner = {x: row(nb, x)[0] - 0.005 for x in (0.86, 0.3)}
    changed = [[0.95 - y, y - x, (0.95 - y) / (y - x), demand(nb, x)] for x, y in leaner.items()]
    states("no-pinch", changed, given=[0.005, 0.86])


def constant_volatility(nb, states):
    top, R = np.array([0.75, 0.25, 0]), 1.5
    quadratic = 2.5 * np.poly([4, 2]) + 3 * np.array([0, 1, -2]) + 0.5 * np.array([0, 1, -4])
    roots = np.sort(np.roots(quadratic))
    on_edge = [np.append(phi * top[:2] / (R * (ALPHA[:2] - phi)), 0) for phi in roots]
    inside = np.append(top[:2] / (R * (ALPHA[:2] - 1)), 2 / 3)
    saddle, node = of(nb.small_curves, R, "rectifying")
    assert close([saddle.x, node.x], [on_edge[0], inside], 1e-8)
    M, y, mean = ideal_slopes(inside)
    assert close((top - y) / (y - inside), R)
    own, other = (b for b in nb.small_curves if b.section == "rectifying")
    assert close([own.x[0, 0], other.reflux[0], *other.x[0]], [0.6, 0.5, 0.5, 0.5, 0], 2e-3)
    steps = [quadratic, roots, ALPHA - roots[0], on_edge, 1 / mean, y, top - y, y - inside, ALPHA * top, R + 1]
    states("example-ideal", steps, other.reflux[0], given=[top, R])
    states("ideal-caption", other.reflux[0])

    kappa = np.sort(np.linalg.eigvals(M))
    assert close(M, nb.slopes(nb.ideal, inside), 1e-8)
    assert close(M @ [[1, 2], [3, -1]], np.array([[1, 2], [3, -1]]) * kappa)
    assert close(0.6 / kappa, node.multipliers, 1e-6)
    start = inside + 0.01 * np.array([1, 3, -4])
    vapour = 0.6 * start + 0.4 * top
    after = vapour / ALPHA / (vapour / ALPHA).sum()
    offset = (after - inside) / [1, 3, -4]
    assert close(offset, offset[0])
    edge_mean = ALPHA @ saddle.x
    edge = np.array([1 / edge_mean, 8 / edge_mean**2])
    assert close(0.6 / edge, saddle.multipliers, 1e-6)
    assert close([*node.multipliers, *saddle.multipliers], [*1 / roots, roots[0], roots[0] / roots[1]], 1e-6)
    steps = [
        y,
        np.outer(y, ALPHA - 1),
        M,
        np.poly(M),
        kappa,
        M[0, 0] - kappa,
        start,
        vapour,
        after,
        offset,
        100 * offset,
    ]
    states("example-jacobian", steps, edge, saddle.y, node.multipliers, saddle.multipliers, given=[0.6, 0.01])
    states("portrait-caption", nb.stages[0])
    K = azeo.example_mixture("acetone", "methanol").bubble_point([1, 0]).K[1]
    states("compare-table", K, 1 - K, 1 / K)


def methanol_column(nb, states):
    split, pinches = nb.split, nb.curves.at(1.5)
    assert np.allclose(nb.found, pinches[0].x[:2])
    assert close(np.sort(nb.r / nb.kappa)[::-1], pinches[0].multipliers, 1e-5)
    assert [p.stability for p in pinches] == ["stable node", "saddle", "stable node"]
    assert close(nb.mix.bubble_point(pinches[2].x).K[0] * (2.5 * 0.6) / (2.5 * 0.6 + 0.4), 1, 1e-6)
    own, _, second = nb.curves
    assert set(own.stability) == {"stable node"}
    assert close(second.ratio[0] * nb.mix.bubble_point(second.x[0]).K[0], 1, 0.005)
    assert close(second.x[-1], azeo.azeotropes(nb.mix)[0].x, 1e-6)
    states("real", split.distillate_fraction, split.distillate, split.bottoms, given=[20, 40])
    states("construction-caption", given=[0.7, 1.5])
    states("stability", 2.5 * split.distillate_fraction + np.array([0, 0.4]), 1.5 / 1.9)
    least = azeo.minimum_energy(split, "bvm", constant_molar_overflow=True)
    assert [both.meet for both in nb.columns] == [least.reflux < R for R in nb.refluxes.values]
    assert close(least.profiles.crossing, nb.curves.at(least.reflux)[0].x, 2e-3)
    states("predict-moving", nb.refluxes.values[0])
    states("answer-moving", least.reflux, pinches[1].multipliers[0], given=[1.5, 1.7])


def tangent(nb, states):
    found = {R: sorted(p.x[0] for p in of(nb.overflow, R, "rectifying")) for R in (0.2, 0.64, 0.68)}
    assert [len(x) for x in found.values()] == [1, 3, 1]
    assert found[0.68][0] < 0.3
    states("tangent", given=0.2)
    states("answer-jump", found[0.2][-1], found[0.64][-1], given=list(found))

    top = nb.rectifier.distillate

    def pinch(ethanol):
        """The liquid of the pinch curve with this much ethanol, its vapour and its reflux."""

        def miss(methanol):
            x = np.array([methanol, ethanol, 1 - methanol - ethanol])
            y = nb.spirit.bubble_point(x).y
            return np.linalg.det([(top - y)[:2], (y - x)[:2]]), x, y

        _, x, y = miss(brentq(lambda methanol: miss(methanol)[0], 0.005, 0.02))
        return x, r(y[1], 5), (top[1] - r(y[1], 5)) / (r(y[1], 5) - ethanol)

    table, (turn,) = [pinch(ethanol) for ethanol in (0.8, 0.776, 0.74, 0.25)], nb.folded.tangent_pinches
    x, y, R = table[1]
    assert close(turn.x, x, 5e-4)
    assert close(azeo.minimum_energy(nb.rectifier, constant_molar_overflow=True).reflux, turn.reflux, 1e-4)
    M = r(nb.slopes(nb.spirit, x), 3)
    kappa, ratio = np.linalg.eigvals(M), r(R / (R + 1), 2)
    steps = [top[1] - y, y - x[1], R + 1, ratio, M, np.poly(M), kappa, ratio / kappa, M[0, 0] - kappa]
    states("example-ternary", table, steps, turn.reflux, given=[top, 25, 74])
    assert close(np.interp(nb.turns, nb.ethanol[::-1], nb.factors[::-1, 1]), 1, 0.005)


def design(nb, states):
    columns = nb.plain, nb.column, nb.tripped
    assert nb.column.distillate[0] > 0.95
    assert nb.column.bottoms[0] < 0.01
    assert nb.tangent.T - nb.reversible.rectifying.T[0] < 1
    ends = [path.heat[-1] / 1e3 for path in (nb.reversible.rectifying, nb.reversible.stripping)]
    assert close(ends, [rectifying(nb, 0.3)[0], stripping(nb, 0.3)[0]], 0.1)
    assert close(
        [nb.reversible.rectifying.heat[0], nb.reversible.stripping.heat[0]], [nb.D * nb.drying.condenser_heat, 0], 1
    )
    states("profile-caption", row(nb, 0.3))
    states("design-text", nb.tangent.T - 273.15, given=[25, 40, 32, 35])
    results = [[c.reflux, c.duty / 1e3, c.distillate_fraction, c.distillate[0], c.bottoms[0]] for c in columns]
    states("design-table", results, nb.waste / 1e3, given=40)
    recovery = nb.tripped.distillate_fraction * nb.tripped.distillate[0] / 0.3
    states("design-result", nb.column.T[34] - 273.15, recovery, given=35)


def failure(nb, states):
    _, own, second = nb.awkward_curves
    assert close([own.x[-1], second.x[0]], np.eye(3)[:2])
    assert close(second.reflux.min(), nb.from_pinches.reflux, 0.01)
    assert (nb.below.meet, nb.above.meet) == (False, True)
    assert nb.below.stripping.x[-1, 0] > 0.5 > 0.05 > nb.above.stripping.x[-1, 0]
    states("design-result", nb.from_pinches.reflux, nb.stepped.reflux, given=[0.15, nb.top, nb.bottom])
    states("awkward-caption", given=0.02)
    factor = of(nb.awkward_curves, nb.stepped.reflux, "stripping")[0].multipliers[0]
    states("no-pinch", nb.above.stages, factor, np.log(10) / np.log(r(factor, 2)), given=0.02)


def exercises(nb, states):
    branch = nb.to_read[-1]
    mean = r(branch.x[0], 2) @ [3, 2, 1]
    assert close(mean / 3, branch.ratio[0], 2e-3)
    assert azeo.check("6.1", branch.ratio[0] / (1 - branch.ratio[0]))
    assert [p.stability for p in of(nb.to_read, 1, "stripping")] == ["saddle", "stable node"]
    states("exercise-read", nb.unknown.bottoms)
    states("solution-read", branch.x[0], mean, mean / 3, 1 - mean / 3, mean / (3 - mean))

    four = azeo.Split(azeo.constant_volatility([6, 4, 2, 1]), [0.25] * 4, recoveries=[1, 0, 0, 0])
    pinches = of(azeo.pinch_curves(four), 5, "rectifying")
    assert azeo.check("6.2", len(pinches))
    assert [p.stability for p in pinches] == ["unstable node", "saddle", "saddle", "stable node"]
    states("solution-count", [[p.x[0], p.multipliers] for p in pinches])

    for job, turn in nb.purer.items():
        assert close(azeo.minimum_energy(job, "rbm").reflux, turn.reflux, 1e-4)
        feed = nb.wet.bubble_point([0.3, 0.7])
        liquid, vapour = nb.wet.liquid_enthalpy(feed.x, feed.T), nb.wet.vapour_enthalpy(feed.y, feed.T)
        L = (job.distillate[0] - feed.y[0]) / (feed.y[0] - 0.3)
        at_feed = ((L + 1) * vapour - L * liquid - job.enthalpies[1]) / job.condenser_heat - 1
        assert at_feed < turn.reflux
        states("solution-purity", turn.x[0], turn.reflux, at_feed, given=[90, 98])
    assert azeo.check("6.3", turn.reflux)
    states("exercise-purity", given=[90, 95, 98, 60])

    saddle, node = of(nb.small_curves, 0.5, "stripping")  # The boil-up ratio is 1.5.
    M, y, mean = ideal_slopes(node.x)
    kappa = np.sort(np.linalg.eigvals(M))[::-1]
    assert close([node.x, saddle.x, y], [[0.4, 0.2, 0.4], [0, 0.5, 0.5], [2 / 3, 1 / 6, 1 / 6]], 1e-8)
    assert close(M * mean, [[2, -2 / 3], [-1 / 2, 11 / 6]], 1e-7)
    assert close(np.poly(M * mean), [1, -23 / 6, 10 / 3], 1e-7)
    assert close(0.6 * kappa, node.multipliers, 1e-6)
    assert close(node.multipliers, np.array([2.5, 4 / 3]) / 4, 1e-6)  # The other stripping roots over its own.
    assert azeo.check("6.4", node.multipliers[0])
    states("exercise-stripping", saddle.x, given=[nb.small.bottoms, 1.5])
    steps = [node.x, saddle.x, saddle.y - saddle.x, mean, kappa * mean, kappa, saddle.multipliers / 0.6]
    states("solution-stripping", steps, node.multipliers, saddle.multipliers, given=[nb.small.bottoms, 1.5, 2.5, 0.6])
    states("solution-stripping", 6 * M * mean, 6 * np.poly(M * mean))


def enthalpy_exercises(nb, states):
    node, split = nb.curves.at(1.5)[2], nb.split
    heats = [nb.mix.liquid_enthalpy(node.x, node.T), nb.mix.vapour_enthalpy(node.y, node.T), *split.enthalpies]
    liquid, vapour, feed, top, bottom, latent = heats = r(np.array([*heats, split.condenser_heat]) / 1e3, 2)
    x, y = r(node.x, 3), r(node.y, 3)
    ratios = (x - split.bottoms)[::2] / (y - x)[::2]
    V = 0.4 * r(ratios[0], 2)
    terms, ends = r([V * vapour, 0.4 * bottom, (V + 0.4) * liquid], 2), r([0.6 * top, 0.4 * bottom, feed], 2)
    Q_R, rest = terms @ [1, 1, -1], ends @ [1, 1, -1]
    R = (Q_R - rest) / (0.6 * latent) - 1
    assert close(azeo.pinch_curves(split).at(R)[2].x, node.x, 1e-3)
    assert azeo.check("6.5", R)
    states("exercise-duty", x, y, heats, split.bottoms, given=[1.5, 0.6, 0.4])
    steps = [x - split.bottoms, y - x, ratios, V, V + 0.4, terms, ends, rest, Q_R, Q_R - rest, 0.6 * latent]
    states("solution-duty", steps, R)

    limit, trial, bottoms = nb.limit, nb.trial, nb.still.mixture.bubble_point(nb.still.bottoms)
    heats = np.array([limit.end, limit.side, limit.end + limit.side]) / 1e3
    assert trial.distillate[0] > 0.99 > 0.01 > trial.bottoms[0]
    assert trial.T[14] < 363.15
    colder = [azeo.reversible_profile(nb.still).side_exchanger("stripping", T).side for T in (357, 360, 363)]
    assert all(a < b for a, b in pairwise(colder))
    savings = [side.side / (side.side + side.end) for side in (limit, nb.side)]
    products = [trial.distillate[0], trial.bottoms[0], trial.T[14] - 273.15, bottoms.T - 273.15, bottoms.K[0]]
    states("exercise-design", given=[20, 0.99, 0.01])
    states("solution-design", heats, 1.25 * heats, limit.x, savings, products, given=[90, 25, 20, 13, 15])
    x, y = limit.x[0], nb.still.mixture.bubble_point(limit.x).y[0]
    states("solution-design", row(nb, 0.01)[0] / 0.01, (x - 0.01) / (y - x), stripping(nb, 0.09)[1][2] / B)


def check(nb, states):
    parts = problem, duties, constant_volatility, methanol_column, tangent, design, failure, exercises
    for part in (*parts, enthalpy_exercises):
        part(nb, states)
