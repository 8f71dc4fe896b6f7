"""The numbers of chapter 11. Hand examples are worked from the digits that the page prints, and then held to azeo."""

import numpy as np

import azeo

ASKED = {"distillate_purity": {"ethanol": 0.8}, "recoveries": {"ethanol": 0.999}}
PLANT = [50, 30, 80, 0.1, 140, 35]
r = np.round


def near(a, b, part=0.005):
    return np.allclose(a, b, rtol=part, atol=0)


def stepped(R):
    """McCabe and Thiele for Example 11.3: the two lines, and each stage's vapour and liquid."""
    V, L = 0.5 * (R + 1), 0.5 * R + 1
    lines, y, rows = np.array([[R / (R + 1), 0.9 / (R + 1)], [L / V, -0.05 / V]]), 0.9, []
    while not rows or rows[-1][1] > 0.1:
        rows.append((y, x := y / (2.5 - 1.5 * y)))
        y = lines[int(x < 0.5)] @ [x, 1]
    return lines, np.array(rows), V, L


def fair(liquid, vapour, rho_L, rho_V, sigma):
    flow_parameter, spacing = liquid / vapour * (rho_V / rho_L) ** 0.5, 8.127e-4 * 600**0.755
    load, tension, root = np.exp(-1.463 * flow_parameter**0.842), (sigma / 20) ** 0.2, (rho_L / rho_V - 1) ** 0.5
    u_f = (C_20 := 0.0105 + spacing * load) * tension * root
    steps = [flow_parameter, (rho_V / rho_L) ** 0.5, spacing, load, C_20, tension, C_20 * tension, root, u_f]
    return (4 * vapour / (0.9 * np.pi * 0.8 * u_f * rho_V)) ** 0.5, steps


def tray(design, k):
    column, h, M = design.column, design.hydraulics, np.array([46.069, 18.015]) / 1e3
    liquid, vapour = column.L[k] * column.x[k] @ M, column.V[k + 1] * column.y[k + 1] @ M
    flow = design.specification.feed.flow
    return flow * liquid, flow * vapour, h.liquid_density[k], h.vapour_density[k], 1e3 * h.surface_tension[k]


def balances(nb, states):
    states("intro", given=PLANT)
    boils = nb.mix.bubble_point(nb.feed).T - 273.15
    states("feed", r(boils - 30, -1))
    h = np.array([nb.feed.enthalpy, *(azeo.stream(nb.mix, nb.feed, q=q).enthalpy for q in (1, 0))]) / 1e3
    flows, q = np.array([5000 / 46.07, 45000 / 18.015]), (46.37 - 0.236) / (46.37 - 5.10)
    F = flows.sum()
    assert near([F, q], [3.6 * nb.feed.flow, nb.feed.q], 1e-3)
    given = [46.07, 18.015, 25, 30, 5000, 45000]
    states("example-feed", h, boils, flows, F, flows / F, q, q - 1, 0.118 * F, given=given)
    d = 0.999 * flows[0]
    D, B = d / 0.8, F - d / 0.8
    assert near(D / F, nb.design.column.distillate_fraction, 1e-3)
    states("example-balance", flows, d, D, B, flows[0] - d, (flows[0] - d) / B, given=[0.999, 0.8])
    states("limits", 100 * nb.feed.x[0] / 0.1)
    states("others", given=[30, 40, 99, 1])

    split = azeo.minimum_energy(nb.spec).split
    heats = np.array([split.condenser_heat, *split.enthalpies]) / 1e3
    terms = r([r(2.6 * 135.5 * 39.57, -1), 135.5 * 6.40, 2470.9 * 5.68, 2606.4 * 0.236])
    Q_R = terms @ [1, 1, 1, -1]
    assert near([terms[0] / 3.6e-3, Q_R / 3.6e-3], [nb.design.condenser_duty, nb.design.reboiler_duty], 2e-3)
    states("example-duties", heats, D, terms, terms / 3600, Q_R, Q_R / 3600, given=[1.6, 2.6, 3600])


def stages(nb, states):
    y = 2.5 * 0.5 / 1.75
    slope = (0.9 - y) / 0.4
    least, (lines, rows, V, L) = slope / (1 - slope), stepped(1.5)
    assert len(rows) == nb.stages_needed(1.5) == 9
    assert (rows[:, 1] < 0.5).argmax() == 3
    states("example-steps", y, slope, least, lines, rows, V, L, L - 1, given=[0.5, 2.5, 0.9, 0.1, 1.5])
    stripping, m = (0.5 * least + 1) / (0.5 * least + 0.5), 2.5 / 1.75**2
    k = 1 / np.log(m / slope) + 1 / np.log(stripping / m)
    assert abs((nb.stages_needed(least + 1e-8) - nb.stages_needed(least + 1e-2)) / np.log(1e6) - k) < 0.1
    counts, fenske = [nb.stages_needed(R) for R in (0.87, 0.9)], np.log(81) / np.log(2.5)
    states("logarithm", least, counts, given=0.87)
    states("close-up-caption", given=0.95)
    states("logarithm-law", least, counts, slope, stripping, m, k, k * np.log([2, 10]), fenske, given=[0.87, 0.9])
    at = {factor: nb.at_factor(factor).stages for factor in (1.02, 1.05, 1.1, 1.2, 3)}
    assert (at[1.05] - at[1.2], at[1.02] - at[1.2], nb.design.feed_stage) == (5, 8, 14)
    states("steps-predict", at, given=[1.2, 1.1, 1.05, 1.02])
    tall = azeo.minimum_energy(nb.spec).column
    fed = tall.feed_stages[0] - 1
    tangent = np.diff(nb.mix.bubble_point(tall.x[fed] + [[0, 0], [1e-5, -1e-5]]).y[:, 0])[0] / 1e-5
    above, below = tall.L[[fed - 2, fed + 1]] / tall.V[[fed - 1, fed + 2]]
    assert r(1 / np.log(tangent / above) + 1 / np.log(below / tangent)) == 2
    passage = [(nb.at_factor(factor).column.x[:, 0] > 0.3).sum() for factor in (1.2, 1.02)]
    assert passage[1] - passage[0] >= 3
    states("steps-answer", at, 8 / np.log(10), given=[1.2, 1.02])
    crossing, liquids = (2.6 * nb.feed.x[0] + (nb.feed.q - 1) * 0.8) / (1.6 + nb.feed.q), nb.design.column.x[:, 0]
    assert liquids[12] > crossing > liquids[13]
    states("feed-place", crossing, liquids[13], nb.design.feed_stage, given=1.6)
    states("place-predict", nb.design.stages, nb.design.feed_stage, given=1.6)
    states("place-answer", [nb.lost(nb.fed_on(k)) for k in (11, 17, 14, 19)], given=[11, 17, 14, 19])
    assert nb.places[nb.needed.argmin()] == 14
    states("tradeoff-caption", nb.design.stages)


def size_and_cost(nb, states):
    design, cost = nb.design, nb.design.cost
    constants = [0.6, 20, 0.2, 0.0105, 8.127e-4, 0.755, 1.463, 0.842, 0.8, 0.9]
    states(
        "flooding",
        design.stages,
        design.stages - 1,
        design.trays,
        design.height,
        design.feed_stage - 1,
        design.feed_tray,
        given=constants,
    )
    diameter, steps = fair(17.15, 4.78, 920, 0.920, 50)
    assert near(diameter, design.diameter) and design.hydraulics.diameter.argmax() == 13
    states("example-diameter", tray(design, 13), steps, diameter, given=[*constants, 600, 2.5])
    states("every-tray", given=0.1)
    assert 0.4 < 1 - design.column.V[13] / design.column.V[14] < 0.5
    states("cost", given=[8000, 0.4, 800, 500, 12.2052, 0.8709, 0.09005, 468, 0.1739, 3.17, 4.3])
    area, feet = 245 / 0.3048**2, design.diameter / 0.3048
    kettle, plate = np.exp(np.polyval([0.09005, -0.8709, 12.2052], np.log(area))) / 1e3, 468 * np.exp(0.1739 * feet)
    installed = np.array([kettle * 3.17, 37 * plate * 4.3 / 1e3]) * 1.6
    assert near(1e3 * installed, [cost.equipment["reboiler"], cost.equipment["trays"]], 2e-3)
    others = (cost.equipment["shell"] + cost.equipment["condenser"]) / 1e3
    states("example-cost", area, np.log(area), feet, kettle, plate, installed, others, given=[500, 37, 3.17, 4.3])
    steam, water = 7.84 * 3.6 * 8 * 7, 3.87 * 3.6 * 8 * 0.4
    total = steam + water + 1547 / 3
    assert near(1e3 * total, design.annual_cost, 1e-3) and near(steam / total, 0.75, 0.02)
    computed = cost.capital / 1e3, cost.areas["reboiler"], design.reboiler_duty, steam, water, r(total, -1)
    states(
        "example-cost",
        computed,
        design.reboiler_duty / 1e6,
        design.condenser_duty / 1e6,
        given=[1.6, 40, 800, 3.6, 0.4, 7.84e6],
    )
    states("optimum", given=[1.1, 1.5])
    tower = (cost.equipment["shell"] + cost.equipment["trays"]) / 3e3
    per_stage = tower, design.stages, tower / design.stages
    heat = 135.5 * 39.57
    per_reflux = heat * 7.4 * 8 / 1e3
    estimate = design.minimum_reflux + 16 * 3.5 / per_reflux
    states(
        "example-optimum",
        per_stage,
        heat,
        per_reflux,
        design.minimum_reflux,
        estimate,
        given=[3.5, 135.5, 39.57, 0.4, 8000],
    )
    assert r(nb.best.diameter, 2) - r(design.diameter, 2) > 0.009 and nb.best.column.x[13, 0] > design.column.x[13, 0]
    states("price-predict", nb.best.reflux, nb.best.stages, given=[1, 10, 50])
    dear, _, costs = nb.priced(28)
    excess = np.array([nb.best.reflux, dear.reflux]) - design.minimum_reflux
    states("price-answer", excess, excess[0] / 4, dear.reflux, dear.stages, costs[-1] - 1)


def shortcut_and_case(nb, states):
    alpha, short, *_ = nb.results["benzene/toluene"]
    y, top = 2.35 * 0.4 / (1 + 1.35 * 0.4), 0.396 / 0.402
    fewest, least = np.log(99 * 99) / np.log(2.35), (top - y) / (y - 0.4)
    X = 0.3 * least / (1.3 * least + 1)
    Y = 1 - np.exp((1 + 54.4 * X) / (11 + 117.2 * X) * (X - 1) / X**0.5)
    assert near((fewest + Y) / (1 - Y), short.stages(1.3 * short.reflux))
    steps = alpha, (alpha[0] * alpha[2]) ** 0.5, fewest, top, y, top - y, y - 0.4, least, 1.3 * 1.78, X, Y
    states("example-fug", steps, (fewest + Y) / (1 - Y), given=[40, 99, 1, 1.3, 0.396, 0.402])
    states("fug-title", given=[1.3, 30, 99, 1])
    benzene, hexane, ethanol, acetone = nb.results.values()
    low = [1 - short.reflux / least.reflux for _, short, least, _ in (benzene, hexane)]
    assert all(abs(r(s.stages(1.3 * s.reflux)) - d.stages) <= 1 for _, s, _, d in (benzene, hexane))
    assert 2.9 < ethanol[1].reflux / ethanol[2].reflux < 3.3 and "feed pinch" in ethanol[2].control
    assert 1.3 * acetone[1].reflux < 0.4 * acetone[2].reflux and "tangent" in acetone[2].control
    constant = [azeo.minimum_energy(case[3].specification, "auto", True).reflux for case in (benzene, hexane)]
    mean = (ethanol[0][0] * ethanol[0][2]) ** 0.5
    states(
        "fug-meaning",
        low,
        constant,
        ethanol[2].reflux,
        ethanol[0],
        mean,
        acetone[0],
        given=[65, 20, 15, 30, 99.5, 2.174, 0.7],
    )

    plant, impurities = nb.plant, nb.plant.distillate.x[1:]
    assert nb.least.split.distillate[2] < 0.02 * 0.005 and plant.cost.operating < 0.5 * plant.annual_cost
    found = nb.least.reflux, plant.stages, plant.reflux / nb.least.reflux, r(impurities[1] / impurities.sum(), 1)
    dortmund = azeo.example_mixture("ethanol", "water")
    specs = [azeo.specify(mix, nb.feed, **ASKED) for mix in (nb.mix, dortmund)]
    purer = [
        azeo.specify(mix, nb.feed, **ASKED | {"distillate_purity": {"ethanol": 0.88}}) for mix in (nb.mix, dortmund)
    ]
    models = [azeo.design_column(s, 1.6).stages for s in specs], [azeo.minimum_energy(s).reflux for s in specs + purer]
    assert near(1.1 * models[1][3], models[1][2], 0.01)
    states(
        "jiang-meaning",
        found,
        np.ceil(22 / np.array([0.5, 0.7])),
        models,
        1.1 * models[1][3],
        given=[0.5, 0.7, 1.6, 88, 1.1],
    )


def exercises(nb, states):
    states("exercise-specs", given=[30, 95, 0.4])
    states("solution-specs", 0.3 / 0.4, share := 0.28 / 0.93, 0.3 / 0.95, given=[0.3, 0.4, 0.02, 0.95])
    assert azeo.check("11.1", share)
    lines, rows, V, L = stepped(3)
    states("solution-steps", lines, rows, V, L, V / 1.25, given=1.25)
    assert azeo.check("11.2", rows[2, 1])
    assert (len(rows), (rows[:, 1] < 0.5).argmax()) == (7, 2)
    diameter, steps = fair(2.39, 3.91, 754, 1.43, 19.3)
    assert near(diameter, nb.design.hydraulics.diameter[0])
    assert azeo.check("11.3", diameter)
    states("exercise-top", tray(nb.design, 0), nb.design.diameter)
    states("solution-top", steps, diameter, nb.design.diameter, 0.8 * (1.42 / 1.63) ** 2, given=[0.0105, 0.8])
    states("exercise-vacuum", given=0.1)
    states("solution-vacuum", 10**0.25, 10**0.5, given=0.9)
    assert azeo.check("11.4", 10**0.25)
    states("exercise-read", given=[23, 1.75, 17])
    assert nb.places[nb.needed < 1.75].tolist() == [12, 13, 14, 15]
    short = azeo.design_column(nb.spec, nb.needed[9]).stages
    states("solution-read", nb.needed[[3, 8, 9]], short, short + 1, given=[11, 12, 15, 16])
    warm, saved = nb.preheated, nb.best.annual_cost - nb.preheated.annual_cost
    assert azeo.check("11.6", warm.reboiler_duty / 1e6)
    states("exercise-preheat", given=[80, 0.6])
    both = [(d.minimum_reflux, d.reboiler_duty / 1e6) for d in (nb.best, warm)]
    states("solution-preheat", both, nb.warm.q, r(saved / 1e3, -1), 3 * saved / 1e6, nb.best.cost.capital / 1e6)
    states("exercise-design", given=[20, 40, 60, 99.85, 0.6, 165, 90])
    figures = [
        (d.stages, d.reflux, d.reboiler_duty / 1e6, d.condenser_duty / 1e6, d.diameter, d.distillate.T - 273.15)
        for d in nb.methanol
    ]
    states("solution-design", figures, nb.methanol[1].bottoms.T - 273.15)


def check(nb, states):
    for part in (balances, stages, size_and_cost, shortcut_and_case, exercises):
        part(nb, states)
