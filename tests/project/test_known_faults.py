"""Kinds of fault that users of other copula and risk libraries have reported.

The faults of array forms, threads, saving and units are in the files for those subjects.
"""

import numpy as np
import pytest
from scipy import stats

import cotail as ct
from helpers import COPULAS, MARGINS, TWENTY_RETURNS, close, each

STRONG = {
    "gaussian": ct.Gaussian(0.9999),
    "student_t": ct.StudentT(0.999, 0.7),
    "clayton": ct.Clayton(200.0),
    "gumbel": ct.Gumbel(63.3),
    "frank": ct.Frank(100.0),
    "negative_frank": ct.Frank(-250.0),
    "clayton270": ct.Rotated(ct.Clayton(200.0), 270),
    "gumbel180": ct.Rotated(ct.Gumbel(63.3), 180),
}
INDEPENDENT = {
    "gaussian": ct.Gaussian(0.0),
    "clayton": ct.Clayton(0.0),
    "gumbel": ct.Gumbel(1.0),
    "frank": ct.Frank(0.0),
    "gumbel90": ct.Rotated(ct.Gumbel(1.0), 90),
}
MEASURES = {
    "historical_var": ct.risk.var,
    "historical_es": ct.risk.es,
    "linear_var": lambda x, level, **kw: ct.risk.var(x, level, interpolation="linear", **kw),
    "gaussian_var": lambda x, level, **kw: ct.risk.var(x, level, "gaussian", **kw),
    "gaussian_es": lambda x, level, **kw: ct.risk.es(x, level, "gaussian", **kw),
}


def test_strong_parameters_do_not_overflow():
    assert STRONG["gumbel180"].pdf([0.002115107, 0.002104631]) == close(7290.769190513)
    assert ct.Frank(80).cdf([0.5, 0.5]) == close(0.491335660243)
    assert ct.Frank(100).kendall_tau() == close(0.9606579736267)


@each("copula", STRONG)
def test_draws_at_a_strong_parameter_are_uniform_with_the_right_tau(copula):
    u = copula.sample(20_000, seed=1)
    assert ((u > 0) & (u < 1)).all()
    assert min(stats.kstest(column, "uniform").pvalue for column in u.T) > 1e-3
    assert stats.kendalltau(*u.T).statistic == pytest.approx(copula.kendall_tau(), abs=3e-3)
    assert np.isfinite(copula.logpdf(u)).all()


@each("copula", INDEPENDENT)
def test_a_family_reaches_independence(copula):
    assert copula.cdf([0.3, 0.2]) == close(0.06, 1e-14)
    assert copula.pdf([0.3, 0.2]) == close(1.0, 1e-14)
    assert copula.cond_cdf([0.3, 0.2]) == close(0.2, 1e-14)


def test_frank_keeps_its_digits_next_to_independence():
    assert ct.Frank(1e-10).cdf([0.3, 0.2]) == close(0.06000000000168, 1e-13)
    assert ct.Frank(1e-10).pdf([0.3, 0.2]) == close(1 + 0.5e-10 * 0.4 * 0.6, 1e-13)


def test_frank_inverts_a_tau_near_one():
    assert ct.Frank.from_tau(0.9606579736267).params["theta"] == close(100.0)


@pytest.mark.parametrize("tau", [0.999, -0.999])
def test_tau_makes_a_round_trip_near_its_ends(tau):
    made = [
        ct.Frank.from_tau(tau),
        ct.Clayton.from_tau(tau),
        ct.Gaussian.from_tau(tau),
        ct.StudentT.from_tau(tau, 3),
        ct.Gumbel.from_tau(tau) if tau > 0 else ct.Rotated.from_tau("gumbel90", tau),
    ]
    assert [copula.kendall_tau() for copula in made] == close([tau] * 5)


def test_three_dimensions_have_their_own_density():
    assert ct.Gumbel(20, 3).pdf([0.7] * 3) == close(469.1509239923)
    assert ct.Clayton(2, 3).pdf([0.5] * 3) == close(2.428629243009)


def test_clayton_takes_a_negative_parameter():
    assert ct.Clayton(-0.5).cdf([0.5, 0.5]) == close(0.171572875254)
    u = ct.Clayton(-0.5).sample(20_000, seed=1)
    assert stats.kendalltau(*u.T).statistic == pytest.approx(-1 / 3, abs=0.015)


@pytest.mark.parametrize(
    ("degrees", "cdf"), [(90, 0.088261312230), (180, 0.270349635270), (270, 0.052774306971)]
)
def test_rotations_are_not_mixed_up(degrees, cdf):
    assert ct.Rotated(ct.Clayton(2), degrees).cdf([0.3, 0.6]) == close(cdf)


@each("measure", MEASURES)
def test_a_sure_gain_is_a_negative_loss(measure):
    assert measure([0.01] * 20, 0.99) == close(-0.01)


def test_a_sure_gain_of_a_model_is_a_negative_loss():
    sure = ct.Model(ct.Independence(), [ct.margins.Normal(0.01, 1e-12)] * 2).risk(seed=1)
    assert (sure.var, sure.es) == close((-0.01, -0.01))


@pytest.mark.parametrize(
    ("level", "var", "es"), [(0.9, 0.02, 0.075), (0.925, 0.05, 0.25 / 3), (0.99, 0.10, 0.10)]
)
def test_the_tail_is_counted_exactly(level, var, es):
    assert ct.risk.var(TWENTY_RETURNS, level) == var
    assert ct.risk.es(TWENTY_RETURNS, level) == close(es, 1e-14)


@each("measure", MEASURES)
def test_every_measure_treats_gaps_alike(measure):
    gappy = np.append(TWENTY_RETURNS, [np.nan] * 20)
    with pytest.raises(ct.InputError, match=r"row 20: .*missing"):
        measure(gappy, 0.9)
    with pytest.warns(ct.CotailWarning, match="20 of 40"):
        assert measure(gappy, 0.9, missing="drop") == measure(TWENTY_RETURNS, 0.9)


def test_ties_are_not_ranked_by_position():
    assert ct.pseudo_obs([1, 0, 0, 0, 0]) == close(np.array([5, 2.5, 2.5, 2.5, 2.5]) / 6, 1e-15)


@pytest.mark.parametrize("method", ["ifm", "pseudo"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_copied_or_mirrored_column_moves_with_its_original(returns, method, sign):
    model = ct.fit(returns.assign(twin=sign * returns["stocks"]), method=method)
    drawn = model.simulate(1_000, seed=1)
    assert drawn["twin"].to_numpy() == close(sign * drawn["stocks"].to_numpy(), 1e-4)


@pytest.mark.parametrize("family", ["gaussian", "student_t", "clayton", "gumbel180", "frank"])
@pytest.mark.parametrize("method", ["mpl", "itau"])
def test_no_family_fits_copied_columns_in_silence(rng, family, method):
    x = rng.normal(size=50)
    with pytest.raises(ct.InputError, match=r"columns 0 and 1.*perfectly dependent"):
        ct.fit_copula(ct.pseudo_obs(np.column_stack([x, x, -x])), family, method)


def test_impossible_rank_correlations_are_repaired_with_a_warning():
    rho = np.array([[1, 0.7, 0.7], [0.7, 1, 0], [0.7, 0, 1]])
    with pytest.warns(ct.CotailWarning, match="nearest correlation matrix"):
        corr = ct.Gaussian.from_rho(rho).params["corr"]
    # By symmetry the nearest has entries (a, a, b), and it is singular where b = 2a² − 1. Its
    # distance 2(a − r)² + b² is least where 4a³ − a − r = 0.
    a = np.roots([4, 0, -1, -2 * np.sin(np.pi * 0.7 / 6)]).real.max()
    assert corr[[0, 0, 1], [1, 2, 2]] == pytest.approx([a, a, 2 * a * a - 1], abs=1e-5)
    assert np.linalg.eigvalsh(corr).min() > 0


@each("source", {**COPULAS, **{f"{name}_margin": m for name, m in MARGINS.items()}})
def test_a_generator_moves_on_at_each_call(source):
    first, again = np.random.default_rng(5), np.random.default_rng(5)
    draws = [source.sample(50, first) for _ in range(2)]
    assert not np.array_equal(*draws)
    np.testing.assert_array_equal([source.sample(50, again) for _ in range(2)], draws)


def test_conditional_draws_have_the_conditional_quantiles():
    copula, n = ct.Gaussian(0.8), 100_000
    levels, quantiles = np.array([0.05, 0.5, 0.95]), [0.010645, 0.094107, 0.371089]
    assert copula.cond_ppf([[0.05, p] for p in levels]) == pytest.approx(quantiles, abs=1e-6)
    u = copula.sample(n, seed=1, given={0: 0.05})
    assert (u[:, 0] == 0.05).all()
    below = (u[:, [1]] <= quantiles).mean(axis=0)
    assert (abs(below - levels) < 4 * np.sqrt(levels * (1 - levels) / n)).all()


def test_a_positive_shape_is_a_heavy_tail():
    assert ct.margins.GPD(0.25).ppf(0.99) == close(8.649110640674, 1e-12)
    assert ct.margins.GEV(0.25).ppf(0.99) == close(8.633242934498, 1e-12)


def test_a_garch_model_updates_without_a_refit():
    assert ct.Garch(1e-6, 0.1, 0.85, variance=1e-4).update(-0.02).variance == close(1.26e-4, 1e-14)
