"""Problems on residue curves, splits and sequences: chapters 2 and 3."""

import numpy as np

from ..plots import plot, simplex_axes
from ..tables import ZERO_CELSIUS, Table
from ..topology.singular_points import azeotropes, singular_points
from .problem import ABC, MODEL, Draw, Part, Problem, digits, put, step, table, terms, vector

VOLATILITY = "$y_i = α_i x_i/Σ α_j x_j$"
MAPS = (
    "acetone/chloroform/methanol",
    "acetone/chloroform/benzene",
    "acetone/chloroform/toluene",
    "acetone/methanol/benzene",
    "acetone/methanol/water",
    "acetone/benzene/heptane",
    "methanol/ethanol/water",
    "methanol/isopropanol/water",
    "ethanol/1-propanol/water",
    "isopropanol/1-propanol/water",
    "benzene/cyclohexane/isopropanol",
    "benzene/cyclohexane/ethanol",
    "hexane/ethanol/toluene",
)
SWINGS = (
    "acetone/methanol",
    "chloroform/methanol",
    "benzene/methanol",
    "benzene/isopropanol",
    "benzene/ethanol",
    "cyclohexane/isopropanol",
    "cyclohexane/ethanol",
    "hexane/ethanol",
)
"""Minimum-boiling pairs whose azeotrope loses the first component as the pressure rises."""


def batch_still(draw: Draw) -> Problem:
    alpha, charge, kept = draw.volatilities(), 100 * draw.ternary(), draw.between(0.05, 0.3, 0.01)
    x0 = charge / 100
    y0 = alpha * x0 / (alpha @ x0)
    left = charge * kept ** (alpha / alpha[0])
    x, trend = left / left.sum(), "rises" if x0[1] > y0[1] else "falls"
    return Problem(
        "A batch still",
        "A still boils a charge of three components, and the vapour is taken away as it forms. The relative "
        "volatilities are constant. The still is stopped when the stated fraction of the A is left in it.",
        [table(ABC, {"charge / mol": charge, "$α$": alpha}), table((), {"fraction of the A left": kept})],
        [
            Part(
                "Find the first vapour. Does the mole fraction of B in the still rise or fall at first?",
                3,
                [
                    step("Σ α_j x_j", terms("# × #", alpha, x0), alpha @ x0) + f", so $y = {vector(y0)}$.",
                    f"$d x_B/d ξ = x_B − y_B = {digits(x0[1] - y0[1])}$, so it {trend}.",
                ],
                {"first vapour": y0, "B": trend},
            ),
            Part(
                "Let $n_i$ be the moles of a component in the still. Show that $ln(n_i/n_{i,0})/α_i$ is the same for "
                "every component.",
                3,
                [
                    "What leaves has the vapour's composition, so $d n_i/d n_A = y_i/y_A = α_i n_i/(α_A n_A)$.",
                    "Hence $d ln n_i/α_i = d ln n_A/α_A$. Integrate from the charge.",
                ],
            ),
            Part(
                "Find the moles left in the still, and their composition.",
                4,
                [
                    *(
                        step(f"n_{ABC[i]}", put("# × #^{#/#}", charge[i], kept, alpha[i], alpha[0]), left[i], "mol")
                        for i in range(3)
                    ),
                    f"That is {digits(left.sum())} mol, with $x = {vector(x)}$.",
                ],
                {"residue / mol": left.sum(), "x": x},
            ),
        ],
        [VOLATILITY, "$d x_i/d ξ = x_i − y_i$"],
    )


def nodes_and_saddles(draw: Draw) -> Problem | None:
    mix = draw.mixture(MAPS, P := draw.between(70, 150, 0.5))
    pure, rows, working, kinds, count = np.round(mix.boiling_points - ZERO_CELSIUS, 1), [], [], {}, [0, 0, 0]
    for point in sorted(singular_points(mix), key=lambda point: (len(point.components), *-point.x)):
        if (present := point.x > 0).all():
            continue
        K, t = np.round(mix.bubble_point(point.x).K, 2), round(point.T - ZERO_CELSIUS, 1)
        rates, along = 1 - K[~present], ""
        signs = rates
        if present.sum() == 2:
            if np.abs(t - pure[present]).min() < 0.2:
                return None
            boiling, sign, direction = ("minimum", ">", 1) if t < pure[present].min() else ("maximum", "<", -1)
            along, signs = f"It is {boiling}-boiling, so along its edge $λ {sign} 0$. ", np.append(rates, direction)
        if np.abs(signs).min() < 0.02 or point.heterogeneous:
            return None
        kind = "unstable node" if (signs > 0).all() else "stable node" if (signs < 0).all() else "saddle"
        kinds[name := "–".join(point.components)] = kind
        if along or kind != "saddle":
            count[2 if kind == "saddle" else 1 if along else 0] += 1
        rows.append([name, t, *("" if here else k for here, k in zip(present, K, strict=True))])
        working.append(f"{name}: $1 − K^∞ = {', '.join(map(digits, rates))}$. {along}Hence: {kind}.")
    excess = (2 - count[0] - count[1] + count[2]) // 2
    ternary = {0: "none", 1: "a node", -1: "a saddle"}[excess]
    return Problem(
        "A map from K-values",
        f"The table lists the pure components and all the binary azeotropes of {mix.title} at {P:g} kPa, with the "
        f"K-value of a trace of each absent component. There is one liquid, and at most one ternary azeotrope. {MODEL}",
        [Table("", ["", "boils at / °C", *(f"$K^∞$, {name}" for name in mix.names)], rows)],
        [
            Part("Classify each point as a stable node, an unstable node or a saddle.", 4, working, kinds),
            Part(
                "Is there a ternary azeotrope? If so, is it a node or a saddle?",
                3,
                [
                    "$N_1 = {}$, $N_2 = {}$ and $S_2 = {}$.".format(*count),
                    step("N_3 − S_3", put("(2 − # − # + #)/2", *count), excess) + f". Ternary azeotrope: {ternary}.",
                ],
                {"ternary azeotrope": ternary},
            ),
            Part(
                "Sketch the residue curve map, with arrows on the edges and any boundaries.",
                3,
                ["Give a mark each for the edges, the boundaries and the curves. Places and curvature are not known."],
            ),
        ],
        ["$λ = 1 − K^∞$ for an absent component", "$N_1 + (N_2 − S_2) + 2 (N_3 − S_3) = 2$"],
        blank=lambda: simplex_axes(mix),
        solved=lambda: plot(mix),
    )


def pressure_swing(draw: Draw) -> Problem | None:
    low, high = draw.between(50, 120, 5), draw.between(350, 600, 10)
    mix = draw.mixture(SWINGS, low)
    limits = np.round([azeotropes(each)[0].x[0] for each in (mix, mix.at_pressure(f"{high} kPa"))], 3)
    F, z, margin = draw.between(40, 200, 5), draw.between(0.1, 0.35, 0.01), draw.between(0.005, 0.02, 0.001)
    if limits[0] - limits[1] < 4 * margin + 0.04:
        return None
    (top, back), (light, other), B2 = limits + [-margin, margin], mix.names, F * z
    D2, wider = B2 * (1 - top) / (top - back), B2 * (1 - top + margin) / (top - back - 2 * margin)
    mixed = (F * z + D2 * back) / (F + D2)
    return Problem(
        "A pressure swing",
        f"Two columns separate {light} and {other}, whose azeotrope is minimum-boiling. The feed enters column 1. Its "
        "distillate feeds column 2, whose distillate returns to column 1. Both bottoms are pure. Each distillate stops "
        f"short of its azeotrope by the margin. Mole fractions are of {light}. {MODEL}",
        [
            table(["column 1", "column 2"], {"pressure / kPa": [low, high], "azeotrope": limits}),
            table((), {"feed / (kmol/h)": F, "its mole fraction": z, "margin": margin}),
        ],
        [
            Part(
                "Give both distillates' compositions. Which product leaves column 2, and at what flow?",
                3,
                [
                    f"Column 1 is fed below its azeotrope, so $x_{{D,1}} = {digits(top)}$, and its bottoms is {other}.",
                    f"Column 2 is fed above its own, so $x_{{D,2}} = {digits(back)}$, and its bottoms is {light}.",
                    "Round the whole plant, " + step("B_2", put("# × #", F, z), B2, "kmol/h."),
                ],
                {"product of column 2": light, "B2 / (kmol/h)": B2},
            ),
            Part(
                "Find the recycle, and the composition of column 1's two feeds taken together.",
                4,
                [
                    "Round column 2, $(B_2 + D_2) x_{D,1} = B_2 + D_2 x_{D,2}$.",
                    step("D_2", put("# × (1 − #)/(# − #)", B2, top, top, back), D2, "kmol/h"),
                    step("z", put("(# × # + # × #)/(# + #)", F, z, D2, back, F, D2), mixed),
                ],
                {"recycle / (kmol/h)": D2, "mixed feed": mixed},
            ),
            Part(
                "Find the recycle with twice the margin. Why might a designer choose that all the same?",
                3,
                [
                    step(
                        "D_2",
                        put("# × (1 − #)/(# − #)", B2, top - margin, top - margin, back + margin),
                        wider,
                        "kmol/h",
                    ),
                    "Further from the azeotrope, each column needs fewer stages.",
                ],
                {"wider recycle / (kmol/h)": wider},
            ),
        ],
    )


def section_profiles(draw: Draw) -> Problem:
    alpha, z, R, purity = draw.volatilities(), draw.ternary(), draw.between(2, 5, 0.1), draw.between(0.9, 0.97, 0.01)
    top, recovery, q = np.array([purity, 0.995 - purity, 0.005]), draw.between(0.88, 0.96, 0.01), draw.one([1, 0.8])
    D = recovery * z[0] / purity
    bottom, S = (z - D * top) / (1 - D), ((R + 1) * D - (1 - q)) / (1 - D)
    first = top / alpha / (top / alpha).sum()
    below = (R * first + top) / (R + 1)
    second = below / alpha / (below / alpha).sum()
    boiled = alpha * bottom / (alpha @ bottom)
    above = (S * boiled + bottom) / (S + 1)
    return Problem(
        "The first stages of both profiles",
        "A column has a total condenser, constant molar overflow and constant relative volatilities.",
        [
            table(ABC, {"$α$": alpha, "feed": z, "distillate": top}),
            table((), {"recovery of A": recovery, "reflux ratio": R, "$q$": q}),
        ],
        [
            Part(
                "Find $D/F$, the bottoms and the boil-up ratio.",
                4,
                [
                    step("D/F", put("# × #/#", recovery, z[0], purity), D),
                    f"$x_B = (F z − D x_D)/B = {vector(bottom)}$",
                    "$V′ = (R + 1) D − (1 − q) F$, so " + step("S", put("(# × # − #)/#", R + 1, D, 1 - q, 1 - D), S),
                ],
                {"D/F": D, "bottoms": bottom, "S": S},
            ),
            Part(
                "Find the liquids on the top two stages.",
                4,
                [
                    f"$y_1 = x_D$. A liquid is proportional to $y_i/α_i$, so $x_1 = {vector(first)}$.",
                    f"$y_2 = (R x_1 + x_D)/(R + 1) = {vector(below)}$, and $x_2 = {vector(second)}$.",
                ],
                {"stage 1": first, "stage 2": second},
            ),
            Part(
                "Find the liquid on the stage above the reboiler.",
                2,
                [f"The reboiler's vapour is $y = {vector(boiled)}$, and $x = (S y + x_B)/(S + 1) = {vector(above)}$."],
                {"above the reboiler": above},
            ),
        ],
        [VOLATILITY, "$V = V′ + (1 − q) F$"],
    )
