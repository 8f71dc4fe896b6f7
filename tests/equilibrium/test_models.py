"""Activity models against thermo; dimers and enthalpies against their defining equations and measured values."""

from dataclasses import replace

import numpy as np
import pytest
import thermo
from chemicals.iapws import iapws95_properties, iapws95_Psat
from scipy.optimize import fsolve
from thermo import unifac
from thermo.interaction_parameters import IPDB

import azeo
from tests.cases import ACM

R = 8.314462618
NAMES = ["acetone", "methanol", "ethanol", "water"]


def peer_model(mix, x, T):
    cas = [c.cas for c in mix.components]

    def table(name, key):
        return IPDB.get_ip_asymmetric_matrix(f"ChemSep {name}", cas, key)

    def groups(kind):
        return [unifac.UNIFAC_group_assignment_DDBST(number, kind) for number in cas]

    match mix.model:
        case "ideal":
            return thermo.IdealSolution(T=T, xs=x)
        case "nrtl":
            return thermo.NRTL(T=T, xs=x, tau_bs=table("NRTL", "bij"), alpha_cs=table("NRTL", "alphaij"))
        case "wilson":
            return thermo.Wilson(T=T, xs=x, lambda_as=table("Wilson", "aij"), lambda_bs=table("Wilson", "bij"))
        case "uniquac":
            return thermo.UNIQUAC(T=T, xs=x, rs=mix.activity.r, qs=mix.activity.q, tau_bs=table("UNIQUAC", "bij"))
        case "unifac":
            return unifac.UNIFAC.from_subgroups(T, x, groups("UNIFAC"), unifac.UFSG, unifac.UFIP, version=0)
    return unifac.UNIFAC.from_subgroups(T, x, groups("MODIFIED_UNIFAC"), unifac.DOUFSG, unifac.DOUFIP2016, version=1)


@pytest.mark.parametrize(
    ("model", "names"),
    [(model, NAMES) for model in ("ideal", "nrtl", "uniquac", "wilson", "unifac", "unifac-dortmund")]
    + [
        (model, ["water", "tert-butanol", "acetic acid", "toluene", "chloroform"])
        for model in ("unifac", "unifac-dortmund")
    ],
)
def test_activity_coefficients_match_thermo(model, names):
    mix, rng = azeo.mixture(*names, model=model), np.random.default_rng(0)
    x, T = rng.dirichlet(np.ones(len(names)), 20), rng.uniform(290, 400, 20)
    x[:5, 0] = 1e-8
    x /= x.sum(axis=1, keepdims=True)
    expected = [peer_model(mix, row.tolist(), t).gammas() for row, t in zip(x, T, strict=True)]
    np.testing.assert_allclose(mix.activity_coefficients(x, T), expected, rtol=1e-8)


def test_own_parameters_with_every_temperature_term_match_thermo():
    rng = np.random.default_rng(1)
    a, b, c, d = rng.normal(size=(4, 3, 3)) * (1 - np.eye(3)) * np.array([0.3, 100, 0.03, 5e-4])[:, None, None]
    x, T, r, q = [0.2, 0.5, 0.3], 335.0, [2.5, 2.9, 1.4], [2.3, 2.4, 1.4]
    terms, state = {"a": a, "b": b, "c": c, "d": d}, {"T": T, "xs": x}
    a, b, c, d = (term.tolist() for term in (a, b, c, d))
    for ours, theirs in [
        (
            azeo.NRTL(**terms, alpha=0.3),
            thermo.NRTL(**state, tau_as=a, tau_bs=b, tau_es=c, tau_fs=d, alpha_cs=[[0.3] * 3] * 3),
        ),
        (azeo.Wilson(**terms), thermo.Wilson(**state, lambda_as=a, lambda_bs=b, lambda_cs=c, lambda_ds=d)),
        (azeo.UNIQUAC(**terms, r=r, q=q), thermo.UNIQUAC(**state, rs=r, qs=q, tau_as=a, tau_bs=b, tau_cs=c, tau_ds=d)),
    ]:
        mix = azeo.Mixture(ACM.components, ours)
        np.testing.assert_allclose(mix.activity_coefficients(x, T), theirs.gammas(), rtol=1e-8)
        np.testing.assert_allclose(
            mix.subset(2, 0).activity_coefficients([0.4, 0.6], T), mix.activity_coefficients([0.6, 0, 0.4], T)[[2, 0]]
        )


def test_heat_of_mixing_matches_thermo_and_can_be_left_out():
    x, T = [0.3, 0.5, 0.2], 320.0
    pure = ACM.liquid_enthalpy(np.eye(3), T) @ x
    assert ACM.liquid_enthalpy(x, T) - pure == pytest.approx(peer_model(ACM, x, T).HE(), rel=1e-6)
    assert azeo.Mixture(ACM.components, ACM.activity, excess_enthalpy=False).liquid_enthalpy(x, T) == pytest.approx(
        pure
    )


def test_water_enthalpies_match_the_steam_tables():
    mix = azeo.example_mixture("water", "ethanol")

    def steam_table(T, factor):
        return 0.01801528 * iapws95_properties(T, factor * iapws95_Psat(T))[3]

    cold = steam_table(298.15, 1.01)
    for T in (313.15, 373.15):
        assert mix.liquid_enthalpy([1, 0], T) == pytest.approx(steam_table(T, 1.01) - cold, rel=0.01)
        assert mix.vapour_enthalpy([1, 0], T) == pytest.approx(steam_table(T, 0.99) - cold, rel=0.01)


def test_two_acids_match_a_balance_over_every_species():
    mix, x = azeo.mixture("formic acid", "acetic acid", "water", vapour="ideal"), np.array([0.3, 0.5, 0.2])
    point = mix.bubble_point(x)
    K = 10 ** (np.array([-10.743, -10.4205]) + np.array([3083, 3166]) / point.T) / (101_325 / 760)
    saturation = mix.vapour_pressures(point.T)
    pure = fsolve(lambda p: p + np.append(K, 0) * p**2 - saturation, saturation / 3, xtol=1e-13)
    monomers = x * mix.activity_coefficients(x, point.T) * pure
    dimers, cross = K * monomers[:2] ** 2, 2 * np.sqrt(K.prod()) * monomers[:2].prod()
    assert monomers.sum() + dimers.sum() + cross == pytest.approx(101_325, rel=1e-6)
    apparent = monomers + np.append(2 * dimers + cross, 0)
    assert point.y == pytest.approx(apparent / apparent.sum(), rel=1e-6)
    assert mix.dew_point(point.y).x == pytest.approx(x)


def test_diluting_an_acid_vapour_costs_the_heat_of_breaking_its_dimers():
    mix = azeo.example_mixture("acetic acid", "water")
    T = mix.boiling_points[0]
    liquid = mix.liquid_enthalpy([1, 0], T)
    assert mix.vapour_enthalpy([1, 0], T) - liquid == pytest.approx(23_700, rel=1e-3)  # The CRC Handbook.
    monomer = (mix.vapour_enthalpy([1e-7, 1 - 1e-7], T) - (1 - 1e-7) * mix.vapour_enthalpy([0, 1], T)) / 1e-7
    rise = np.diff(mix._phases.ln_pure_fugacity(np.array([T - 0.1, T + 0.1]))[0])[0] / 0.2
    assert monomer - liquid == pytest.approx(R * T**2 * rise, rel=0.05)  # Clausius and Clapeyron, for the monomer.


def test_energy_needs_enthalpies_and_names_who_lacks_them():
    bare = azeo.Mixture([ACM.components[0], replace(ACM.components[1], enthalpy=None)])
    with pytest.raises(azeo.MissingParameter, match="of chloroform"):
        bare.liquid_enthalpy([0.5, 0.5], 300)


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda: azeo.NRTL(b=[[0, None], [1, 0]], alpha=0.3), azeo.MissingParameter, "row 1, column 2"),
        (lambda: azeo.NRTL(alpha=0.3), azeo.MissingParameter, "at least one"),
        (lambda: azeo.NRTL(b=[[1, 1], [1, 0]], alpha=0.3), azeo.InvalidInput, "diagonal"),
        (lambda: azeo.NRTL(b=[[0, 1], [1, 0]], alpha=[[0, 0.2], [0.3, 0]]), azeo.InvalidInput, "symmetric"),
        (lambda: azeo.Wilson(a=[[0, 1], [1, 0]], b=np.zeros((3, 3))), azeo.InvalidInput, "size 2"),
        (lambda: azeo.UNIQUAC(a=[[0, 1], [1, 0]], r=[1, -1], q=[1, 1]), azeo.InvalidInput, "positive"),
        (lambda: azeo.Mixture(ACM.components, azeo.Wilson(a=[[0, 1], [1, 0]])), azeo.InvalidInput, "for 2 components"),
        (lambda: azeo.Enthalpy(75, 40.7), azeo.InvalidInput, "kJ/mol"),
        (
            lambda: azeo.Mixture([azeo.Component("a", azeo.VapourPressure(3, -900)), ACM.components[0]]),
            azeo.InvalidInput,
            "never rises",
        ),
    ],
)
def test_bad_parameters(make, error, cause):
    with pytest.raises(error, match=cause):
        make()


def test_parameters_in_the_wrong_unit_get_a_warning():
    with pytest.warns(azeo.AccuracyWarning, match="not plausible"):
        azeo.Mixture(ACM.components[:2], azeo.NRTL(b=[[0, -2700], [1260, 0]], alpha=0.3))
