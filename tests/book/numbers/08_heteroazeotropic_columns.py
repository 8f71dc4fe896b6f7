"""The numbers of chapter 8. Hand examples are worked from the digits that the page prints, and then held to azeo."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import brentq

import azeo

OVERFLOW = {"constant_molar_overflow": True}
r, norm = np.round, np.linalg.norm


def close(a, b, within=1e-9):
    return np.allclose(a, b, rtol=0, atol=within)


def table(nb):
    """Table 8.1: the feed, the top vapour, the organic and aqueous phases, and the six enthalpies."""
    mix, top = nb.mix, nb.azeotrope
    aqueous, organic = top.liquids
    liquid = [mix.liquid_enthalpy(x, top.T) for x in (organic, aqueous)]
    condensate = mix.bubble_point(top.x).fractions @ liquid[::-1]
    feed, _, bottoms = nb.split.enthalpies
    heats = np.array([feed, mix.vapour_enthalpy(top.x, top.T), condensate, *liquid, bottoms])
    return *r([nb.split.feed, top.x, organic, aqueous], 4), r(heats / 1e3, 2)


def by_hand(nb):
    """Example 8.1: the distillate in kmol/h, the decanter's phase fraction and the heat of vaporisation."""
    z, y, organic, x_D, heats = table(nb)
    return r(100 * z[1] / x_D[1], 2), r((y - organic)[2] / (x_D - organic)[2], 4), heats[1] - heats[2]


def duty(nb, V):
    """Equation 8.5 for a top vapour in kmol/h, in MJ/h: the condenser, the products, the feed and the reboiler."""
    (D, _, latent), heats = by_hand(nb), table(nb)[-1]
    terms = r([V * latent, D * heats[4] + (100 - D) * heats[5], 100 * heats[0]])
    return *terms, terms @ [1, 1, -1]


def projection(start, saddles, step):
    """Equations 8.14 and 8.15."""
    sides, u = saddles - start, step - start
    gram, right = sides @ sides.T, sides @ u
    weights = np.linalg.solve(gram, right)
    return sides, u, gram, right, weights, u - weights @ sides


def problem(nb, states):
    z, y, _, x_D, heats = table(nb)
    assert close(100 * np.array([z, x_D]), [[64.46, 32, 3.54], [39.9, 54.11, 5.99]])  # In the drawing.
    assert close(heats[4], nb.split.enthalpies[1] / 1e3, 0.005)
    assert min(point.T for point in azeo.azeotropes(nb.mix)) == nb.azeotrope.T
    column = nb.rigorous[0][0].column
    assert close(column.y[0], y, 0.003)
    assert len(nb.binodal.triangles) == 1
    liquids = [*column.x, column.reflux_composition]
    assert np.linalg.solve(nb.binodal.triangles[0].T, np.transpose(liquids)).min(axis=0).max() < 0
    states("intro", 100 * z)
    states("streams", table(nb))
    for cell in "model", "map-caption":
        states(cell, nb.azeotrope.T - 273.15)

    D, beta, latent = by_hand(nb)
    least, V = (1 - beta) / beta, r(3 * D, 1)
    assert close([D / 100, beta], [nb.split.distillate_fraction, nb.beta], 2e-4)
    Q = duty(nb, V)
    flows = [D, 100 - D, V, beta * V, (1 - beta) * V, beta * V - D]
    states("example-balance", table(nb), flows, beta, 1 - beta, least, (3 * y - x_D) / 2, latent)
    states("example-balance", Q, Q[-1] / 3600, Q[-1] / 100)
    states("stage", least)

    blends = {extra: nb.mix.bubble_point((1 - extra) * nb.y_top + [extra, 0, 0]) for extra in nb.additions.values}
    split = {extra: point for extra, point in blends.items() if point.heterogeneous}
    water = {extra: point.liquids[0, 1] for extra, point in split.items()}
    reflux = {extra: point.fractions[1] / point.fractions[0] for extra, point in split.items()}
    assert (np.diff([list(water.values()), list(reflux.values())]) < 0).all()
    assert 0.32 / water[0.1] * split[0.1].liquids[0, 0] > 0.5 * z[0]
    assert 0.32 / water[0.1] * split[0.1].liquids[0, 2] > z[2]
    assert nb.split.reboiler_heat > nb.split.condenser_heat
    drier, single = min(extra for extra in water if water[extra] < 0.32), min(blends.keys() - split.keys())
    states("answer-decanter", [[water[k], reflux[k], 32 / water[k]] for k in (0, 0.1)], drier, single, given=0.1)


def stage(nb, states):
    point, x_D = nb.mix.bubble_point(nb.pinches_at(2)[0]), table(nb)[3]
    assert close(point.x, nb.stage.x, 5e-5)
    assert close(point.x, nb.shown.x, 5e-5)
    liquids, y = r(point.liquids, 4), r(point.y, 4)
    gamma = np.array([nb.mix.activity_coefficients(x, point.T) for x in point.liquids])
    pressures = nb.mix.vapour_pressures(point.T) / 1e3
    vapours = liquids * r(gamma, 3) * r(pressures, 2) / 101.3
    assert close(r(vapours, 3), r(point.y, 3))
    beta = (r(point.x, 4) - liquids[1])[1] / (liquids[0] - liquids[1])[1]
    assert close(beta, point.fractions[0], 1e-3)
    assert close([nb.step_up(x, 2) for x in point.liquids], nb.step_up(point.x, 2), 1e-6)
    above, below = (3 * y - x_D) / 2, (2 * liquids[:, 1] + x_D[1]) / 3
    data = [point.x, point.T - 273.15, pressures, liquids, gamma, x_D]
    states("example-stage", data, beta, vapours, y, above, nb.step_up(point.x, 2), below, given=101.3)


def bodies(nb, states):
    least, (tip, saddle, node) = nb.fpm.reflux, nb.pinches_at(1.85)
    assert least < 1.85 < 1.01 * least
    assert not nb.apart.meet
    assert close(nb.body[:2], [node, saddle])
    assert nb.body[2, 1] > 0.98
    assert all(close(body[-1], tip) for body in nb.apart.stripping)
    assert nb.mix.bubble_point(saddle).heterogeneous
    assert close(nb.step_up(tip, 1.85), saddle, 5e-4)
    assert close(nb.step_up(nb.profile[1], 1.85), saddle, 1e-6)
    assert not nb.mix.bubble_point(nb.profile[2:]).heterogeneous.any()
    assert close(nb.profile[-1], nb.body[2], 1e-5)

    def distance(body):
        along = np.linspace(0, 1, 500)[:, None, None]
        return norm(along * body + (1 - along) * np.roll(body, 1, axis=0) - tip, axis=-1).min()

    assert sum(distance(body) > distance(nb.body) for body in nb.apart.rectifying) == len(nb.apart.rectifying) - 1 == 3
    assert 5.8 < nb.by_bodies.reflux / least < 6
    states("bodies-caption", given=1.85)
    states("slides", nb.by_bodies.reflux)


def climb(nb, R, stages):
    """The liquids and vapours above the feed pinch, each liquid by (8.8) from the printed vapour before it."""
    x, rows = nb.pinches_at(R)[0], []
    for _ in range(stages):
        y = r(nb.mix.bubble_point(x / x.sum()).y, 4)
        rows.append([x, y, x := ((R + 1) * y - table(nb)[3]) / R])
    return np.array(rows)


def feed_pinch(nb, states):
    (D, beta, latent), (_, top, _, x_D, _) = by_hand(nb), table(nb)
    S, enough, short = r(3 * D / (100 - D), 3), climb(nb, 2, 5), climb(nb, 1.7, 2)
    assert all(close(nb.feed_pinch(R), nb.pinches_at(R)[0], 1e-6) for R in (1.7, 2))
    assert all(close(rows[:, 0], nb.climbs[R][0][: len(rows)], 2e-4) for R, rows in ((2, enough), (1.7, short)))
    assert close(enough[-1, :2], [(3 * top - x_D) / 2, top], 5e-4)
    assert not nb.mix.bubble_point(nb.climbs[1.7][0][1]).heterogeneous
    assert short[1, 2, 1] < 0
    assert (1 - beta) / beta < 1.7
    checked = (S * enough[0, 1] + [1, 0, 0]) / (S + 1)
    states("example-fpm", D, 100 - D, S, S + 1, checked, enough[:, :2], short, x_D, given=[1.7, 2.7])

    R, exact = r(nb.fpm.reflux, 3), nb.rigorous[0][0]
    assert close(nb.high, nb.fpm.reflux, 1e-3)
    Q = duty(nb, (R + 1) * D)
    assert close(duty(nb, (exact.reflux + 1) * D)[-1] / 100, exact.duty / 1e3, 0.02)
    states("predict-fpm", 1 - 1.825 / R)
    states("predict-fpm", R, R + 1, D, latent, Q, Q[-1] / 100, exact.reflux, exact.duty / 1e3, given=[1.825, 1.85])

    for ratio, (path, saddle, node) in nb.climbs.items():
        assert (path[1, 1] > saddle[1]) == close(path[-1], node, 1e-3) == (path[-1].min() > 0) == (ratio > R)
    path = nb.climbs[1.825][0]
    assert len(path) - 1 == 4
    assert (np.diff(path[:, 1]) < 0).all()
    path, *pinches = nb.climbs[1.85]
    assert all((np.abs(path - x).max(axis=1) < 0.002).sum() >= 3 for x in pinches)
    states("answer-fpm", given=[1.825, 1.85])

    vapour_feed, R = nb.cases[1][0], 3.0
    pinches = azeo.pinch_curves(vapour_feed, **OVERFLOW).at(R)
    liquids = [next(p.x for p in pinches if (p.section, p.stability) == ("stripping", "stable node"))]
    for _ in range(2):
        liquids.append(nb.step_up(liquids[-1], R))
    assert np.allclose(liquids, azeo.section_profiles(vapour_feed, R, **OVERFLOW).rectifying.x[::-1][:3], atol=1e-4)


def feed_angle(nb, states):
    angles = []
    for R, from_code in (1.7, nb.first), (2, nb.second):
        (start, _, step), saddle = r(climb(nb, R, 1)[0] + 1e-9, 4), r(nb.pinches_at(R)[1], 4)  # A half rounds up.
        saddle[2] = 1 - saddle[:2].sum()  # Cyclohexane is the rest.
        a, u = saddle - start, step - start
        products, lengths = r([a[0] * u[1], a[1] * u[0]], 5), r([norm(a), norm(u)], 4)
        cross = r(a[0] * u[1] - a[1] * u[0], 5)
        sine = 1.732 * cross / lengths.prod()
        angles.append(r(np.degrees(np.arcsin(sine)), 2))
        assert close([from_code, np.interp(R, nb.line.reflux, nb.line.value)], angles[-1], 0.03)
        assert (sine > 0) == (step[1] < saddle[1])  # A positive angle is on the dry side,
        turn = np.linalg.det(nb.space.flat([a, u]))  # and is anticlockwise on the triangle.
        assert close(turn / norm(nb.space.flat([a, u]), axis=1).prod(), sine, 1e-3)
        states("example-angle", start, saddle, step, a, u, products, cross, lengths, sine, np.sqrt(3))
    zero = r(1.7 + 0.3 * angles[0] / (angles[0] - angles[1]), 3)
    states("example-angle", angles, zero, r(nb.fpm.reflux, 3) - zero, given=[1.7, 0.3])
    assert close(nb.fam.reflux, nb.fpm.reflux, 2e-4)
    assert close(nb.fam.trays[0], nb.fam.plane[1], 1e-4)
    assert close(nb.fam.reflux, 1.847, 5e-4)  # In the alt text.


def repelling(result, x):
    return next((p.multipliers > 1).sum() for p in result.pinches if close(p.x, x, 1e-3))


def esterification(nb, states):
    ester, aimed, stepped = nb.ester, nb.aimed, nb.stepped
    lowest = azeo.azeotropes(ester.mixture)[0]
    assert len(lowest.liquids) == 2
    assert close(lowest.liquids[0], ester.distillate, 1e-3)
    assert close(100 * ester.feed, [49.5, 16.6, 17.4, 16.5])  # In the drawing.
    states("four", ester.feed, 100 * ester.feed, lowest.T - 273.15, given=[ester.distillate, ester.bottoms])
    drawn, heats = ester.mixture.bubble_point(lowest.x).fractions[0], np.array(ester.enthalpies) / 1e3
    latent, ends = ester.condenser_heat / 1e3, heats @ [-1, 0.5, 0.5]
    states("four", lowest.x, lowest.liquids, drawn, 1 / drawn - 1, latent, heats)
    least = r(nb.results["rigorous column"].reflux, 3)
    assert 1 / drawn - 1 < least < 1.1 * (1 / drawn - 1)
    states("intermediate", 1 + least, latent, ends, given=0.5)
    assert close((1 + least) * 0.5 * latent + ends, nb.results["rigorous column"].duty / 1e3, 0.05)
    assert [repelling(aimed, saddle) for saddle in aimed.plane[1:]] == [2, 1]

    (start, *saddles), (second, first, _) = r(aimed.plane, 4), r(aimed.trays, 4)
    sides, u, gram, right, weights, p = projection(start, np.array(saddles), first)
    sine, determinant = r(norm(p), 4) / r(norm(u), 4), np.linalg.det([*sides[:, :3], u[:3]])
    assert determinant > 0
    assert close(sine, norm(nb.p) / norm(nb.u), 1e-3)
    steps = [sides, u, gram, right, weights, p, norm(p), norm(u), sine, determinant, np.degrees(np.arcsin(sine))]
    states("example-plane", aimed.reflux, aimed.plane, aimed.trays, steps)

    sides, u, gram, right, weights, p = projection(first, np.array(saddles), second)
    assert np.abs(p).max() < 1e-4
    assert weights[0] * norm(sides[0]) > 2 * weights[1] * norm(sides[1])
    assert azeo.check("8.6", weights[0])
    states("solution-second", sides, u, gram, right, weights, norm(u), aimed.reflux, given=1e-4)

    def area(turn):
        corners = nb.tetrahedron(turn).azeo_simplex.flat(aimed.plane)
        plt.close()
        return abs(np.linalg.det(corners[1:] - corners[0]))

    areas = {turn: area(turn) for turn in range(55, 136, 10)}
    edge_on = min(areas, key=areas.get)
    assert areas[edge_on] < 0.05 * max(areas.values())
    path = stepped.trays[::-1]
    heights = [norm(projection(aimed.plane[0], aimed.plane[1:], x)[-1]) for x in path[:10]]
    assert np.argmax(heights) == 1
    directions = np.diff(path[:5], axis=0) / norm(np.diff(path[:5], axis=0), axis=1)[:, None]
    assert (directions[1:] * directions[:-1]).sum(axis=1).argmin() == 0
    assert norm(path - aimed.plane[1], axis=1).min() < 0.02 < norm(path - aimed.plane[2], axis=1).min() / 10
    assert ester.mixture.bubble_point(path[:8]).heterogeneous.tolist() == [True] + [False] * 7
    states("answer-plane", edge_on)

    by_bodies, one_stage, *_, exact = results = nb.results.values()
    assert aimed.feed_tray == 2
    assert one_stage.boilup / aimed.boilup > 1.02
    states("ester-result", one_stage.reflux, aimed.reflux, given=0.02)
    states("ester-table", [[result.reflux, result.duty / 1e3] for result in results])
    states("intermediate", exact.duty / 1e3, by_bodies.duty / exact.duty - 1)
    states("limits", one_stage.duty / exact.duty - 1)

    built = nb.built
    assert (np.flatnonzero(built.heterogeneous) + 1).tolist() == list(range(1, 13))
    assert close(built.distillate[3], 1e-6, 5e-7)
    assert azeo.check("8.4", built.reflux)
    found = [stepped.duty / 1e3, built.duty / 1e3, 1e6 * built.bottoms[0], built.reflux]
    states("exercise-real", given=[20, 12])
    states("solution-real", found, built.reflux / stepped.reflux - 1, built.heterogeneous.sum(), given=[1.2, 20])


def intermediate(nb, states):
    middle, found = nb.middle, nb.optimised
    assert middle.mixture.bubble_point(middle.bottoms).heterogeneous
    assert not middle.mixture.bubble_point(found.trays).heterogeneous.any()
    states("intermediate", 100 * middle.feed, given=[middle.distillate, middle.bottoms])
    passed = [p.x for p in nb.tall.pinches]
    assert [(p.section, p.stability) for p in nb.tall.pinches] == [
        ("rectifying", "saddle"),
        *[("stripping", "saddle")] * 2,
    ]
    assert close(passed[:2], list(nb.nearest.values()), 0.003)
    assert passed[2][:2].max() < 0.005
    assert [repelling(found, saddle) for saddle in nb.nearest.values()] == [1, 1]

    above, feed, below = found.trays[found.feed_tray - 1 : found.feed_tray + 2]
    for step, saddle in zip((above, below), nb.nearest.values(), strict=True):
        assert norm(projection(feed, saddle[None], step)[-1]) < 1e-5
    u, a = r(above, 4) - r(feed, 4), r(nb.nearest["rectifying"], 4) - r(feed, 4)
    assert close(u / a, 0.75, 0.005)
    states("example-middle", found.reflux, feed, above, nb.nearest, u, a, u / a)
    duties = np.array([found.duty, nb.tall.duty, nb.touching.duty]) / 1e3
    states("middle-result", duties, 1 - duties[2] / duties[1])


def models(nb, states):
    duties, refluxes = (
        np.array([[getattr(a, key) for a in pair] for pair in nb.rigorous]) for key in ("duty", "reflux")
    )
    vapour_feed = [azeo.minimum_energy(nb.cases[1][0], method) for method in ("fpm", "fam")]
    for exact, results in zip(duties[1:, 0], [vapour_feed, [nb.stepped, nb.aimed], [nb.optimised]], strict=True):
        assert all(abs(result.duty / exact - 1) < 0.01 for result in results)
    for result in nb.fpm, nb.fam:
        assert abs(10 * duty(nb, (result.reflux + 1) * by_hand(nb)[0])[-1] / duties[0, 0] - 1) < 0.01
    differences = np.abs(duties[:, 1] / duties[:, 0] - 1)
    liquid = differences[[0, 2, 3]]
    assert 0.5 < duties[1, 0] / duties[0, 0] < 0.6
    states("middle-result", given=0.01)
    states("models-table", duties / 1e3)
    states("models-meaning", refluxes[:2], liquid.min(), liquid.max(), differences[1])
    automatic = azeo.minimum_energy(nb.ester)
    assert automatic.method == "rigorous"
    assert close(automatic.duty, duties[2, 0], 50)


def failure(nb, states):
    with pytest.raises(azeo.MethodNotApplicable, match="needs a pinch at the feed"):
        azeo.minimum_energy(nb.middle, "fpm")
    with pytest.raises(azeo.InfeasibleSplit, match="not on a binodal curve"):
        azeo.minimum_energy(nb.no_gap)

    top = azeo.azeotropes(nb.three_liquids.mixture)[0]
    assert len(top.liquids) == 3
    assert top.liquids[:, 1].argmax() == 0
    beta = np.linalg.solve(top.liquids.T, top.x)[0]
    least = (1 - beta) / beta
    assert close(azeo.minimum_energy(nb.three_liquids, "fam").reflux, least, 1e-3)
    states("blind", top.liquids[0, 1], beta, least)
    states("limits", 1 - nb.unguarded.reflux / least)
    states("slides", nb.unguarded.reflux)

    copied, bottoms = np.array([0.4, 0.57, 0.03]), nb.split.bottoms
    beside = azeo.Split(nb.mix, bottoms + 0.32 / 0.57 * (copied - bottoms), copied, bottoms, decanter=True)
    with pytest.warns(azeo.AccuracyWarning, match="doubtful.*beside the tie line"):
        aimed = azeo.minimum_energy(beside, "fam")
    with pytest.warns(azeo.AccuracyWarning, match="doubtful.*beside the tie line"):
        assert azeo.minimum_energy(beside, "fpm").reflux > 2 * aimed.reflux


def exercises(nb, states):
    (z, y, _, x_D, heats), (D, beta, latent) = table(nb), by_hand(nb)
    liquid, vapour = (pair[0] for pair in nb.rigorous[:2])
    column, least = liquid.column, r((1 - beta) / beta, 3)
    last = column.heterogeneous.sum()
    assert column.heterogeneous[:last].all()
    assert list(column.feed_stages) == [60]  # In the alt text.
    assert close(column.x[10:59], nb.fam.plane[1], 0.005)
    assert close(column.x[59:100], nb.fam.plane[0], 0.005)
    point = nb.mix.bubble_point(column.x[59])
    overall, (aqueous, organic) = r(point.x[2], 2), r(point.liquids[:, 2], 2)
    read = (overall - organic) / (aqueous - organic)
    assert azeo.check("8.1", read)
    assert azeo.check("8.1", point.fractions[0])
    states("exercises", column.stages, aqueous, organic)
    states("solution-read", last, column.x[58:60], aqueous, organic, read)

    V = r(0.32 / y[1], 3)
    assert azeo.check("8.2", 0.32 / nb.azeotrope.x[1] * 35)
    states("exercise-bound", latent)
    states("solution-bound", z, y, V, 35 * V, liquid.duty / 1e3, liquid.duty / 1e3 / (35 * V) - 1, given=35)
    states("solution-bound", least + 1, D / 100, (least + 1) * D / 100)

    saturated = nb.cases[1][0].enthalpies[0]
    vaporising = saturated - nb.split.enthalpies[0]
    assert azeo.check("8.3", (vapour.duty + vaporising) / 1e3)
    assert vapour.duty + vaporising > liquid.duty
    totals = np.array([saturated, vaporising, vapour.duty, vapour.duty + vaporising, liquid.duty]) / 1e3
    states("exercise-vapour", totals[0])
    states("solution-vapour", totals, heats[0])

    def off_feed(R):
        return np.linalg.det([*nb.mix.bubble_point(nb.pinches_at(R)[0]).liquids, nb.split.feed])

    R = brentq(off_feed, 1.8, 1.9, xtol=1e-6)
    tie = nb.mix.bubble_point(nb.pinches_at(R)[0])
    (aqueous, organic), y = r(tie.liquids, 4), r(tie.y, 4)
    matrix, right = np.transpose([aqueous - organic, x_D - y])[:2], (y - organic)[:2]
    fraction, inverse = np.linalg.solve(matrix, right)
    assert close(R, nb.fpm.reflux, 2e-4)
    assert r(1 / inverse, 3) == r(R, 3)
    assert azeo.check("8.5", fraction)
    assert azeo.check("8.5", nb.mix.bubble_point(nb.fam.plane[1]).fractions[0])
    states("exercise-tie", tie.liquids, y)
    states("solution-tie", matrix, right, fraction, inverse, 1 / inverse)

    drier, margin = r(0.3 / x_D[1], 3), r(1.1 * least, 2)
    top, bottoms = nb.split.distillate, nb.split.bottoms
    job = azeo.Split(nb.mix, bottoms + 0.3 / top[1] * (top - bottoms), top, bottoms, decanter=True)
    needed = azeo.minimum_energy(job, "rigorous").duty / 1e3
    assert needed > 50
    binary = next(point.x[1] for point in azeo.azeotropes(nb.mix) if point.x[2] == 0)
    steps = [x_D, drier, least, margin, margin + 1, latent, (margin + 1) * drier * latent]
    states("exercise-design", given=[50, 1.1, 30])
    states("solution-design", steps, binary, given=[0.3, 1.1])
    extra = 2.25 - r(nb.design.reflux, 2)
    cost = extra * D / 100 * latent
    total = nb.design.duty / 1e3 + cost
    assert 1.1 * nb.design.reflux <= 2.25
    assert total < 50 < liquid.duty / 1e3
    assert close(vapour.duty - nb.rigorous[1][1].duty, 8e3, 500)
    steps = [nb.design.reflux, nb.design.duty / 1e3, extra, D / 100, cost, total, nb.waste_heat / 1e3]
    assert close(50 - total, 3, 0.5)
    states("solution-design", steps, given=[0.5, 2.25])


def check(nb, states):
    parts = problem, stage, bodies, feed_pinch, feed_angle, esterification, intermediate, models, failure, exercises
    for part in parts:
        part(nb, states)
