"""Fits and selection of copulas, against pyvinecopulib and SciPy's optimisers."""

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import optimize, stats
from statsmodels.distributions.copula import api as sm

import cotail as ct
from helpers import close, each

#: For each of our names: pyvinecopulib's family, its rotation and its parameters.
PAIRS = {
    "gaussian": ("gaussian", 0, [0.6]),
    "student_t": ("student", 0, [-0.5, 4.0]),
    "clayton": ("clayton", 0, [2.0]),
    "clayton90": ("clayton", 90, [1.2]),
    "gumbel": ("gumbel", 0, [1.8]),
    "gumbel180": ("gumbel", 180, [2.5]),
    "gumbel270": ("gumbel", 270, [1.6]),
    "frank": ("frank", 0, [-7.0]),
    "joe180": ("joe", 180, [2.5]),
}
TWO_PARAMETERS = {
    "bb1": ("bb1", 0, [0.8, 1.5]),
    "bb7": ("bb7", 0, [1.7, 1.2]),
    "bb790": ("bb7", 90, [2.5, 0.5]),
}


def peer(name, params=None):
    family, rotation, true = (PAIRS | TWO_PARAMETERS)[name]
    params = np.array(params or true)[:, None]
    return pv.Bicop(family=getattr(pv.BicopFamily, family), rotation=rotation, parameters=params)


def ranks(name, n=2000):
    return np.asfortranarray(pv.to_pseudo_obs(peer(name).sample(n, seeds=[1])))


def estimates(fit):
    return [value[0, 1] if name == "corr" else value for name, value in fit.params.items()]


@pytest.mark.parametrize("name", PAIRS | TWO_PARAMETERS)
def test_the_likelihood_is_never_below_that_of_pyvinecopulib(name):
    u, theirs = ranks(name), peer(name)
    theirs.fit(u)
    fit = ct.fit_copula(u, name)
    assert fit.loglik == close(peer(name, estimates(fit)).loglik(u))
    # Its own likelihood of BB7 has noise of 4e-8, so both estimates are measured by ours.
    held = dict(zip(fit.params, theirs.parameters.ravel(), strict=True))
    assert fit.loglik >= ct.fit_copula(u, name, fixed=held).loglik - 1e-8
    assert estimates(fit) == close(theirs.parameters.ravel(), 1e-2)
    assert (fit.family, fit.method, fit.converged, fit.at_bound) == (name, "mpl", True, False)
    k = theirs.parameters.size
    assert (fit.n_obs, fit.n_params) == (2000, k)
    assert (fit.aic, fit.bic) == close((2 * k - 2 * fit.loglik, k * np.log(2000) - 2 * fit.loglik))


@pytest.mark.parametrize("name", PAIRS)
def test_tau_inversion_matches_the_tau_of_scipy(name):
    u = ranks(name)
    fit = ct.fit_copula(u, name, "itau")
    assert peer(name, estimates(fit)).tau == close(stats.kendalltau(*u.T).statistic)


@pytest.mark.parametrize("name", ["student_t", "gumbel180", "frank", "bb7"])
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_selection_finds_the_true_family(name, criterion):
    selection = ct.select_copula(ranks(name), criterion=criterion)
    assert (selection.best.family, selection.criterion) == (name, criterion)
    scores = [getattr(fit, criterion) for fit in selection.fits]
    assert scores == sorted(scores)
    listed = [line.split()[0] for line in selection.summary().splitlines()[2:]]
    assert listed[: len(scores)] == [fit.family for fit in selection.fits]


def test_selection_finds_independence(rng):
    assert ct.select_copula(rng.random((2000, 2)), criterion="bic").best.family == "independence"


@pytest.mark.parametrize("family", ["gaussian", "student_t"])
def test_scipy_cannot_improve_an_elliptical_fit_in_three_dimensions(returns, family):
    u = stats.rankdata(returns, axis=0) / (len(returns) + 1)

    def loglik(p):
        corr = np.array([[1, p[0], p[1]], [p[0], 1, p[2]], [p[1], p[2], 1]])
        if family == "gaussian":
            return sm.GaussianCopula(corr, k_dim=3).logpdf(u).sum()
        x = stats.t.ppf(u, p[3])
        joint = stats.multivariate_t(shape=corr, df=p[3]).logpdf(x)
        return joint.sum() - stats.t.logpdf(x, p[3]).sum()

    fit = ct.fit_copula(u, family)
    ours = [*fit.params["corr"][np.triu_indices(3, 1)], *estimates(fit)[1:]]
    assert fit.loglik == close(loglik(ours))
    assert fit.n_params == len(ours)
    best = optimize.minimize(lambda p: -loglik(p), ours, method="Nelder-Mead")
    assert fit.loglik >= -best.fun - 1e-7


@each(
    ("family", "theirs"),
    {
        "clayton": ("clayton", sm.ClaytonCopula),
        "gumbel": ("gumbel", sm.GumbelCopula),
        "frank": ("frank", sm.FrankCopula),
    },
)
def test_archimedean_fits_in_three_dimensions_match_statsmodels(rng, family, theirs):
    u = stats.norm.cdf((rng.normal(size=(500, 1)) + rng.normal(size=(500, 3))) / np.sqrt(2))
    best = optimize.minimize_scalar(
        lambda theta: -np.log(theirs(theta, k_dim=3).pdf(u)).sum(),
        bounds=(1.01 if family == "gumbel" else 0.01, 10),
        options={"xatol": 1e-8},
    )
    fit = ct.fit_copula(u, family, "ml")
    assert fit.params["theta"] == close(best.x, 1e-5)
    assert fit.loglik == close(-best.fun)


def test_a_held_parameter_stays_and_is_not_counted():
    u = ranks("student_t")
    fit = ct.fit_copula(u, "student_t", fixed={"df": 9})
    best = optimize.minimize_scalar(
        lambda rho: -peer("student_t", [rho, 9.0]).loglik(u), bounds=(-0.9, 0.9)
    )
    assert (fit.params["df"], fit.fixed, fit.n_params) == (9, ("df",), 1)
    assert fit.params["corr"][0, 1] == pytest.approx(best.x, abs=1e-4)
    held = ct.fit_copula(u, "student_t", fixed={"corr": -0.4, "df": 5})
    assert (held.loglik, held.n_params) == (close(peer("student_t", [-0.4, 5.0]).loglik(u)), 0)


def test_a_fit_at_a_bound_says_so():
    with pytest.warns(ct.CotailWarning, match="bound, theta = 1") as caught:
        fit = ct.fit_copula(ranks("frank"), "gumbel")
    assert (fit.at_bound, fit.params["theta"]) == (True, 1)
    assert fit.warnings == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_the_table_of_a_selection_holds_tau_and_tail_dependence():
    selection = ct.select_copula(ranks("clayton"), ["gaussian", "clayton", "sjc"])
    table, theta = selection.table(), selection.best.params["theta"]
    assert list(table.index) == [fit.family for fit in selection.fits]
    wanted = [theta / (theta + 2), 2 ** (-1 / theta), 0, (2 - 0.05**theta) ** (-1 / theta)]
    assert list(table.loc["clayton", ["tau", "lower", "upper", "lower_5%"]]) == close(wanted)
    assert f"{wanted[0]:.3f}  {wanted[1]:.3f}" in selection.summary()


def test_the_pair_that_a_selection_shows_is_the_median_one(returns):
    selection = ct.select_copula(ct.pseudo_obs(returns), ["gaussian"])
    assert selection.pair == (0, 2)
    assert selection.table()["tau"].item() == selection.best.model.kendall_tau()[0, 2]


def test_selection_by_the_distance_to_kendalls_function():
    u = ranks("clayton", 500)
    selection = ct.select_copula(u, ["gumbel", "gaussian", "clayton", "frank"], "kendall")
    assert (selection.best.family, selection.fits[-1].family) == ("clayton", "gumbel")
    t, theta = (np.arange(50_000) + 0.5) / 50_000, selection.best.params["theta"]
    levels = np.sort((u[:, None] < u).all(axis=2).sum(axis=0) / 499)
    gaps = np.searchsorted(levels, t, "right") / 500 - t - t * (1 - t**theta) / theta
    assert selection.values[0] == close(np.mean(gaps**2), 1e-3)
    assert ct.from_json(selection.to_json()).values == selection.values


MIXTURE = ct.Mixture([ct.Clayton(4.0), ct.Gumbel(1.5)], [0.3, 0.7])


def test_scipy_cannot_improve_a_mixture_from_any_of_many_starts(rng):
    u = ct.pseudo_obs(MIXTURE.sample(600, seed=1))

    def loss(p):
        parts = peer("clayton", [p[0]]).pdf(u), peer("gumbel", [p[1]]).pdf(u)
        return -np.log(p[2] * parts[0] + (1 - p[2]) * parts[1]).sum()

    bounds = np.array([[0.05, 12], [1, 8], [0, 1]])
    ends = [optimize.minimize(loss, rng.uniform(*bounds.T), bounds=bounds) for _ in range(10)]
    fit = ct.fit_copula(u, "clayton+gumbel")
    found = fit.params
    assert fit.loglik == close(-loss([found["0.theta"], found["1.theta"], found["weights"][0]]))
    assert fit.loglik >= -min(end.fun for end in ends) - 1e-6
    assert (fit.n_params, fit.converged) == (3, True)


def test_a_mixture_of_one_family_finds_both_parts():
    truth = ct.Mixture([ct.Gaussian(0.9), ct.Gaussian(-0.5)], [0.6, 0.4])
    found = ct.fit_copula(truth.sample(3000, seed=2), "gaussian+gaussian", "ml").params
    parts = sorted((found[f"{k}.corr"][0, 1], found["weights"][k]) for k in (0, 1))
    assert np.ravel(parts) == pytest.approx([-0.5, 0.4, 0.9, 0.6], abs=0.06)


@each(
    ("family", "fixed", "n_params"),
    {
        "part": ("clayton+gumbel", {"0.theta": 4.0}, 2),
        "weights": ("clayton+gumbel", {"weights": [0.3, 0.7]}, 2),
        "structure": (MIXTURE, {"1.theta": 1.5, "weights": [0.5, 0.5]}, 1),
        "sjc": ("sjc", {"upper": 0.25}, 1),
        "bb1": ("bb1180", {"delta": 1.25}, 1),
        "weight": ("cube_gaussian", {"a": 0.25, "weight": 0.125}, 2),
        "q": ("cube_gaussian", {"a": 0.5, "q": [1.5, 0.5, 1.5]}, 2),
        "inner": ("nested_cube", {"inner.q": [1.0, 1.0, 1.0]}, 1),
    },
)
def test_any_parameter_can_be_held(family, fixed, n_params):
    u = MIXTURE.sample(1000, seed=3)
    fit = ct.fit_copula(u, family, "ml", fixed)
    assert (fit.fixed, fit.n_params) == (tuple(fixed), n_params)
    assert fit.loglik == close(fit.model.logpdf(u).sum())
    for name, value in fixed.items():
        assert np.array_equal(fit.params[name], value)
        assert fit.stderr[name] is None
