"""Tables of amounts lost, and censored claims."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cotail as ct
from cotail.margins import Gamma, LogNormal, Pareto, Weibull, ZeroInflated
from helpers import close, data_file, each

MARGINS = [Pareto(3, 1e4), LogNormal(8, 1), Gamma(3, 500), ZeroInflated(Weibull(0.6, 2e3), 0.3)]
BOOK = ct.Model(ct.Gumbel(1.5, 4), MARGINS, ["fire", "motor", "health", "storm"], losses=True)
CLAIMS = BOOK.simulate(3_000, seed=1)
PEERS = {
    "lognormal": (stats.lognorm, lambda s, _, scale: [np.log(scale), s]),
    "gamma": (stats.gamma, lambda a, _, scale: [a, scale]),
    "weibull": (stats.weibull_min, lambda a, _, scale: [a, scale]),
    "pareto": (stats.lomax, lambda a, _, scale: [a, scale]),
}


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize("limit", [np.inf, 15.0])
def test_fits_match_scipy(family, limit):
    x, (peer, ours) = np.minimum(CLAIMS["fire"].to_numpy() / 1e3, limit), PEERS[family]
    wanted = peer.fit(stats.CensoredData.right_censored(x, x == limit), floc=0)
    fit = ct.fit_margin(x, family, censored=x == limit)
    assert list(fit.params.values()) == close(ours(*wanted), 2e-4)
    terms = np.where(x == limit, peer.logsf(x, *wanted), peer.logpdf(x, *wanted))
    assert 0 <= fit.loglik - terms.sum() + 1e-9 < 1e-4


def test_auto_finds_the_families_and_the_capital():
    model = ct.fit(CLAIMS, losses=True)
    assert [own.family for own in model.estimation.margin_fits] == [
        *("pareto", "lognormal", "gamma", "zero_inflated_weibull")
    ]
    assert (model.losses, model.copula.family) == (True, "gumbel")
    model = ct.from_json(model.to_json())
    refits = model.risk_interval(level=0.995, seed=1, n_boot=20).replicates[:, 0]
    miss = model.risk(level=0.995, seed=1).var - BOOK.risk(level=0.995, n=10**6, seed=1).var
    assert abs(miss) < 3 * refits.std() < 0.4 * refits.mean()


def test_risk_is_of_the_upper_tail_and_periods_add_up():
    risk, x = (
        BOOK.risk(level=0.995, seed=1, horizon=4),
        BOOK.paths(100_000, 1, horizon=4).sum(axis=1),
    )
    assert risk.var == close(np.sort(x.sum(axis=1))[99_499])
    assert risk.var == close(ct.risk.var(x.sum(axis=1), 0.995, losses=True))
    assert risk.es == close(ct.risk.es(x.sum(axis=1), 0.995, losses=True))
    parts = ct.risk.contributions(x, level=0.995, losses=True).es_contributions
    assert parts == close(risk.es_contributions.to_numpy())


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_a_stress_is_on_the_bad_side(sampling):
    x = BOOK.simulate(400_000, seed=2)
    wanted = x[x["fire"] > MARGINS[0].ppf(0.95)]
    found = BOOK.simulate(20_000, 1, below={"fire": 0.05}, sampling=sampling)
    assert min(stats.ks_2samp(found[name], wanted[name]).pvalue for name in x) > 1e-3
    both = BOOK.simulate(1_000, 1, below={"fire": 0.05, "motor": 0.1})
    assert both["motor"].min() > MARGINS[1].ppf(0.9)


def test_amounts_taken_for_returns_get_a_warning():
    for margins, horizon in ((MARGINS[:2], 1), ([stats.lognorm(1, scale=1e3)] * 2, 4)):
        with pytest.warns(ct.CotailWarning, match="losses=True"):
            ct.Model(ct.Gumbel(1.5), margins).risk(n=5_000, seed=1, horizon=horizon)
    with pytest.warns(ct.CotailWarning, match="losses=True"):
        ct.risk.var(CLAIMS["fire"])


def test_a_backtest_of_losses():
    found = ct.backtest(
        CLAIMS, level=0.95, window=500, refit=1_250, seed=1, losses=True, copula="gumbel"
    )
    assert np.asarray(found.returns) == close(-CLAIMS.sum(axis=1)[500:].to_numpy())
    assert found.breach_rate == close(0.05, abs=0.015)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_frees_and_valdezs_model():
    table = pd.read_csv(data_file("loss.csv"))
    claims, at_limit = table[["loss", "alae"]], {"loss": table["censored"]}
    model = ct.fit(claims, "pareto", "gumbel", "full", losses=True, censored=at_limit)
    assert model.copula.theta == close(1.45329, abs=1e-5)
    found = [value for own in model.margins for value in own.params.values()]
    assert found == close([1.1220, 14_041, 2.1189, 14_224], 1e-4)
    fits = [model.estimation.copula_fit, *model.estimation.margin_fits]
    assert sum(fit.loglik for fit in fits) == close(-31_748.812, abs=1e-3)
    assert model.estimation.copula_fit.stderr["theta"] == close(0.034, 0.05)


@pytest.mark.parametrize("dim", [2, 3])
def test_censoring_leaves_no_bias(dim):
    x = CLAIMS.iloc[:, :dim]
    limits = x.quantile(0.8)
    options = {
        "margins": ["pareto", "lognormal", "gamma"][:dim],
        "copula": "gumbel",
        "losses": True,
    }
    model = ct.fit(x.clip(upper=limits, axis=1), censored=x >= limits, **options)
    assert model.copula.theta == close(1.5, abs=0.05)
    assert model.margins[1].sigma == close(1, abs=0.04)
    if dim == 2:
        wide, narrow = (
            np.ptp(own.risk_interval(level=0.995, seed=1, n_boot=40).var)
            for own in (ct.from_json(model.to_json()), ct.fit(x, **options))
        )
        assert wide > 1.3 * narrow


def test_gaps_in_claims():
    x = CLAIMS.copy()
    x.iloc[:1_000, 1] = np.nan
    model = ct.fit(x, copula="gumbel", missing="keep", losses=True)
    assert model.margins[1].params == close({"mu": 8, "sigma": 1}, abs=0.05)
    assert model.copula.theta == close(1.5, abs=0.08)


ALL = {"fire": np.ones(3_000)}
INVALID = {
    "row 0, column 'fire': this and every other value is censored": {"censored": ALL},
    r"row \d+, column 'storm': 0.0 is outside .* zero_inflated_gamma": {"margins": "gamma"},
    "censored, row 0: must be true or false, got 2": {"censored": {"fire": 2 * ALL["fire"]}},
    "censored: must have the shape": {"censored": ALL["fire"]},
    "losses: cannot stand beside garch": {"garch": True},
    "censored: cannot stand beside method": {"censored": CLAIMS > 2e4, "method": "pseudo"},
    "full does not take censored values among": {"censored": CLAIMS > 2e4, "method": "full"},
    "censored: the kernel margin": {"censored": CLAIMS > 2e4, "margins": "kernel"},
}


@each("message", {message[-25:]: message for message in INVALID})
def test_bad_claims_are_named(message):
    with pytest.raises((ct.InputError, ct.FitError), match=message):
        ct.fit(CLAIMS, losses=True, **INVALID[message])
