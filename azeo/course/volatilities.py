"""Problems on Underwood's method and the Z-simplex: chapters 4 and 5."""

import numpy as np

from ..numerics import Array
from ..topology.singular_points import azeotropes
from .maps import VOLATILITY
from .problem import ABC, MODEL, Draw, Part, Problem, closed, digits, put, step, table, terms, vector

UNDERWOOD = ["$Σ α_i f_i/(α_i − θ) = (1 − q) F$", "$V_{min} = Σ α_i d_i/(α_i − θ)$"]


def _roots(alpha: Array, f: Array) -> tuple[Array, list[str]]:
    """Both roots for three components and a saturated liquid feed, the larger first, with the working."""
    weights = alpha * f
    a, b, c = weights.sum(), weights @ (alpha.sum() - alpha), alpha.prod() * f.sum()
    theta = (b + np.array([1, -1]) * np.sqrt(b * b - 4 * a * c)) / (2 * a)
    return theta, [
        f"With $q = 1$ the feed equation is ${terms('#/(# − θ)', weights, alpha)} = 0$.",
        f"Clear the fractions: ${put('# θ^2 − # θ + #', a, b, c)} = 0$, so $θ = {put('#$ or $#', *theta)}$.",
    ]


def two_sequences(draw: Draw) -> Problem | None:
    alpha, f = draw.volatilities(), np.array([draw.between(10, 60, 1) for _ in ABC])
    theta, working = _roots(alpha, f)
    first = np.array([(alpha * f / (alpha - theta[k]))[: k + 1].sum() for k in (0, 1)])
    pairs = alpha[[1, 0]] / alpha[[2, 1]]
    second = f[[1, 0]] + (f[[1, 0]] + f[[2, 1]]) / (pairs - 1)
    totals, reflux = first + second, first[0] / f[0] - 1
    if abs(totals[0] / totals[1] - 1) < 0.01:
        return None
    better = ("direct", "indirect")[int(totals.argmin())]
    return Problem(
        "Direct or indirect?",
        "Two columns in series are to make three pure products. Every feed is a saturated liquid, and the relative "
        "volatilities and molar overflow are constant.",
        [table(ABC, {"feed / (kmol/h)": f, "$α$": alpha})],
        [
            Part("Find both roots of the feed equation.", 3, working, {"θ": theta}),
            Part(
                "Find the minimum vapour flow of each first column, A / BC and AB / C, and the reflux ratio of A / BC.",
                4,
                [
                    "The active root lies between the volatilities of the keys.",
                    "A / BC: "
                    + step("V_{min}", put("# × #/(# − #)", alpha[0], f[0], alpha[0], theta[0]), first[0], "kmol/h"),
                    step("R_{min}", put("#/# − 1", first[0], f[0]), reflux),
                    "AB / C: "
                    + step(
                        "V_{min}", terms("# × #/(# − #)", alpha[:2], f[:2], alpha[:2], theta[1]), first[1], "kmol/h"
                    ),
                ],
                {"first column / (kmol/h)": first, "minimum reflux": reflux},
            ),
            Part(
                "Add the second column to each. Which sequence needs less vapour?",
                3,
                [
                    "A sharp binary split needs $V_{min} = D + F/(α − 1)$.",
                    *(
                        f"{name}: "
                        + step(
                            "V",
                            put("# + # + #/(#/# − 1)", V, f[i], f[i] + f[i + 1], alpha[i], alpha[i + 1]),
                            total,
                            "kmol/h",
                        )
                        for name, V, i, total in zip(("Direct", "Indirect"), first, (1, 0), totals, strict=True)
                    ),
                    f"The {better} sequence needs less.",
                ],
                {"sequences / (kmol/h)": totals, "better": better},
            ),
        ],
        UNDERWOOD,
    )


def stage_count(draw: Draw) -> Problem:
    alpha, z, factor = draw.between(1.3, 2.4, 0.01), draw.between(0.3, 0.6, 0.01), draw.between(1.15, 1.5, 0.05)
    top, bottom = draw.between(0.95, 0.995, 0.005), draw.between(0.005, 0.05, 0.005)
    fewest = np.log(top / (1 - top) * (1 - bottom) / bottom) / np.log(alpha)
    theta = alpha / (1 + (alpha - 1) * z)
    least = alpha * top / (alpha - theta) + (1 - top) / (1 - theta) - 1
    X = (factor - 1) * least / (factor * least + 1)
    Y = 1 - np.exp((1 + 54.4 * X) / (11 + 117.2 * X) * (X - 1) / np.sqrt(X))
    N = (fewest + Y) / (1 - Y)
    return Problem(
        "Stages at a real reflux",
        "A column separates a saturated liquid feed of A and B, at constant relative volatility and molar overflow. "
        "Mole fractions are of A, the lighter.",
        [table((), {"$α$": alpha, "feed": z, "distillate": top, "bottoms": bottom, "$R/R_{min}$": factor})],
        [
            Part(
                "Find the minimum number of stages.",
                3,
                [step("N_{min}", put("ln(#/# × #/#)/ln(#)", top, 1 - top, 1 - bottom, bottom, alpha), fewest)],
                {"minimum stages": fewest},
            ),
            Part(
                "Find Underwood's root and the minimum reflux ratio.",
                4,
                [
                    "With $q = 1$, $α z/(α − θ) + (1 − z)/(1 − θ) = 0$ is linear in $θ$.",
                    step("θ", put("#/(1 + # × #)", alpha, alpha - 1, z), theta),
                    step(
                        "R_{min}", put("# × #/(# − #) + #/(1 − #) − 1", alpha, top, alpha, theta, 1 - top, theta), least
                    ),
                ],
                {"minimum reflux": least},
            ),
            Part(
                "Estimate the number of stages at the stated reflux, with Molokanov's form of Gilliland's correlation.",
                3,
                [
                    step("X", put("(# − #)/(# + 1)", factor * least, least, factor * least), X),
                    step("Y", put("1 − exp((1 + 54.4 × #)/(11 + 117.2 × #) × (# − 1)/√(#))", X, X, X, X), Y),
                    step("N", put("(# + #)/(1 − #)", fewest, Y, Y), N) + ", with the reboiler.",
                ],
                {"stages": N},
            ),
        ],
        [
            "$α^{N} = (d_A/b_A) (b_B/d_B)$ at total reflux",
            *UNDERWOOD,
            "$X = (R − R_{min})/(R + 1)$, $Y = (N − N_{min})/(N + 1)$",
            "$Y = 1 − exp[(1 + 54.4 X) (X − 1)/((11 + 117.2 X) √X)]$",
        ],
    )


def _transformed(x: Array, azeotrope: float) -> Array:
    """From A, B and C to free A, their azeotrope and C."""
    bound = x[1] / (1 - azeotrope)
    return np.array([x[0] - azeotrope * bound, bound, x[2]])


def pseudo_components(draw: Draw) -> Problem:
    mix = draw.mixture([f"acetone/chloroform/{name}" for name in ("toluene", "acetonitrile")])
    a = round(azeotropes(mix)[0].x[0], 3)
    light, middle = draw.between(0.4, 0.65, 0.01), draw.between(0.12, 0.25, 0.01)
    z = closed(np.array([light, middle, 1 - light - middle]), 2)
    y = closed(mix.bubble_point(z).y)
    feed, vapour = _transformed(z, a), _transformed(y, a)
    alpha = vapour / feed / (vapour[2] / feed[2])
    (theta, _), working = _roots(alpha, feed)
    reflux = theta / (alpha[0] - theta)
    return Problem(
        "An azeotrope as a component",
        f"A saturated liquid feed of {mix.title} is to give pure acetone overhead, at 1 atm. Its compartment has three "
        f"corners: acetone, the maximum-boiling azeotrope and {mix.names[2]}. {MODEL}",
        [table(mix.names, {"feed": z, "its equilibrium vapour": y, "azeotrope": [a, 1 - a, 0]})],
        [
            Part(
                "Write the feed in pseudo-components. What fraction of its acetone can be recovered?",
                3,
                [
                    "All the chloroform is in the azeotrope, whose fraction is "
                    + step("z̃_2", put("#/#", z[1], 1 - a), feed[1])
                    + ".",
                    "The free acetone is " + step("z̃_1", put("# − # × #", z[0], a, feed[1]), feed[0]) + ".",
                    "Only that can be distilled: " + step("recovery", put("#/#", feed[0], z[0]), feed[0] / z[0]),
                ],
                {"transformed feed": feed, "recovery": feed[0] / z[0]},
            ),
            Part(
                "Find the pseudo-components' volatilities at the feed, relative to the heaviest.",
                3,
                [
                    f"In the same way the vapour is $ỹ = {vector(vapour)}$.",
                    *(
                        step(f"α_{j + 1}", put("(#/#)/(#/#)", vapour[j], feed[j], vapour[2], feed[2]), alpha[j])
                        for j in (0, 1)
                    ),
                ],
                {"α": alpha[:2]},
            ),
            Part(
                "Estimate the minimum reflux ratio to take all the free acetone overhead.",
                4,
                [
                    *working,
                    "The larger is between the keys: "
                    + step("R_{min}", put("#/(# − #) − 1", alpha[0], alpha[0], theta), reflux),
                ],
                {"minimum reflux": reflux},
            ),
        ],
        UNDERWOOD,
    )


def total_reflux(draw: Draw) -> Problem:
    alpha, a, N = draw.volatilities(), draw.between(0.55, 0.85, 0.01), int(draw.between(3, 6, 1))
    light, middle = draw.between(0.02, 0.06, 0.005), draw.between(0.3, 0.5, 0.01)
    x = closed(np.array([light, middle, 1 - light - middle]), 3)
    bottom = np.array([x[0] / a, x[1] - x[0] / a * (1 - a), x[2]])
    raised = alpha**N * bottom
    top = raised / raised.sum()
    real = np.array([a * top[0], (1 - a) * top[0] + top[1], top[2]])
    return Problem(
        "Total reflux beside an azeotrope",
        "A and B form a minimum-boiling azeotrope. A column at total reflux works in the compartment of the azeotrope, "
        "B and C. As pseudo-components these have constant relative volatilities.",
        [
            table(ABC, {"bottoms": x, "azeotrope": [a, 1 - a, 0]}),
            table(["azeotrope", "B", "C"], {"$α$": alpha}),
            table((), {"stages, with the reboiler": N}),
        ],
        [
            Part(
                "Write the bottoms in pseudo-components.",
                3,
                [
                    "All the A is in the azeotrope: " + step("x̃_1", put("#/#", x[0], a), bottom[0]),
                    "The free B is "
                    + step("x̃_2", put("# − # × #", x[1], 1 - a, bottom[0]), bottom[1])
                    + ", and C is unchanged.",
                ],
                {"transformed bottoms": bottom},
            ),
            Part(
                "Find the vapour from the top stage, in pseudo-components and in A, B and C.",
                5,
                [
                    "Each stage multiplies $x̃_j$ by $α_j$, apart from a common factor.",
                    step("Σ α_j^N x̃_j", terms("#^{#} × #", alpha, N, bottom), raised.sum())
                    + f", so $ỹ = {vector(top)}$.",
                    f"Share out the azeotrope again: $y = {vector(real)}$.",
                ],
                {"top vapour": real},
            ),
            Part(
                "What does that vapour tend to as stages are added, and why?",
                2,
                [f"To the azeotrope, with {digits(a)} of A. It has the largest $α$, and is the unstable node."],
                {"limit of A": a},
            ),
        ],
        [VOLATILITY],
    )
