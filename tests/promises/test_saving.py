"""JSON, pickle and copies give back the same object, now and from files of format version 1."""

import copy
import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from operator import methodcaller

import numpy as np
import pytest

import cotail as ct
from helpers import COPULAS, MARGINS, MOVING, V1, close, each, thin_margins

RECORDED = json.loads((V1 / "recorded.json").read_text())

ROUTES = {
    "json": lambda saved: ct.from_json(saved.to_json()),
    "json_bytes": lambda saved: ct.from_json(saved.to_json().encode("utf-8-sig")),
    "pickle": lambda saved: pickle.loads(pickle.dumps(saved)),
    "deepcopy": copy.deepcopy,
}
LOADERS = {"json": ct.from_json, "pickle": pickle.loads}


@each("route", ROUTES)
def test_distributions_give_the_same_bits(route):
    awkward = [
        ct.Frank(np.pi / 7),
        ct.StudentT(1 / 3, np.e),
        ct.margins.Normal(0.1 + 0.2, 1e-9 / 3),
    ]
    for original in [*COPULAS.values(), *MOVING.values(), *MARGINS.values(), *awkward]:
        loaded, x = route(original), original.sample(50, seed=1)
        assert (type(loaded), loaded, hash(loaded)) == (type(original), original, hash(original))
        np.testing.assert_array_equal(loaded.sample(50, seed=1), x)
        function = "cdf" if original.family == "empirical" else "logpdf"
        np.testing.assert_array_equal(getattr(loaded, function)(x), getattr(original, function)(x))


@each("route", ROUTES)
def test_a_fitted_model_gives_the_same_bits(route, returns):
    returns.columns = ['Société "A"', 7203, "7203"]
    original = ct.fit(returns)
    loaded = route(original)
    assert loaded.names == list(returns)
    assert (loaded.summary(), loaded.estimation) == (original.summary(), original.estimation)
    np.testing.assert_array_equal(loaded.logpdf(returns), original.logpdf(returns))
    np.testing.assert_array_equal(loaded.simulate(50, 1), original.simulate(50, 1))


@each("route", ROUTES)
def test_results_keep_their_figures(route, returns, model):
    u = ct.pseudo_obs(returns)
    fit, selection = (
        ct.fit_copula(u, "student_t", fixed={"df": 4}),
        ct.select_margin(returns["gold"]),
    )
    assert (route(fit).loglik, route(fit).fixed, route(fit).model) == (
        fit.loglik,
        ("df",),
        fit.model,
    )
    assert [f.aic for f in route(selection).fits] == [f.aic for f in selection.fits]
    risk = model.risk(seed=2**64 - 1, given={"gold": -0.1})
    loaded = route(risk)
    assert (loaded.var, loaded.es_stderr) == (risk.var, risk.es_stderr)
    assert (loaded.seed, loaded.given) == (2**64 - 1, {"gold": -0.1})


@thin_margins
@pytest.mark.parametrize("method", ["ifm", "pseudo", "full"])
def test_standard_errors_are_saved(returns, method):
    original = ct.fit(returns, "logistic", "student_t", method)
    fits = [pickle.loads(pickle.dumps(original)).estimation, original.estimation]
    np.testing.assert_equal(*[estimation.copula_fit.stderr for estimation in fits])
    np.testing.assert_equal(*[estimation.margin_fits[1].stderr for estimation in fits])
    assert fits[0].copula_fit.stderr["df"] > 0


def test_standard_errors_too_dear_to_save_are_said_to_be_missing():
    fit = ct.fit_copula(ct.Clayton(1.0, 24).sample(100, seed=1), "gaussian", "ml")
    with pytest.warns(ct.CotailWarning, match="not saved with this fit"):
        assert ct.from_json(fit.to_json()).stderr == {"corr": None}
    assert fit.stderr["corr"][0, 1] > 0


def test_an_infinite_es_is_saved_as_strict_json():
    with pytest.warns(ct.CotailWarning):
        risk = ct.Model(ct.Frank(1), [ct.margins.StudentT(0.9)] * 2).risk(seed=1)
    json.loads(risk.to_json(), parse_constant=pytest.fail)
    assert ct.from_json(risk.to_json()).es == np.inf


def test_a_process_pool_gives_the_same_bits(model):
    draw, sources = methodcaller("sample", 50, seed=1), [*COPULAS.values(), *MARGINS.values()]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for source, draws in zip(sources, pool.map(draw, sources), strict=True):
            np.testing.assert_array_equal(draws, draw(source))
        assert pool.submit(model.risk, seed=1).result() == model.risk(seed=1)


@pytest.mark.parametrize("name", RECORDED)
@pytest.mark.parametrize("suffix", LOADERS)
def test_files_of_version_1_give_their_recorded_values(name, suffix):
    loaded, recorded = LOADERS[suffix]((V1 / f"{name}.{suffix}").read_bytes()), RECORDED[name]
    assert type(loaded).__name__ == recorded["type"]
    for attribute, value in recorded.get("attributes", {}).items():
        assert getattr(loaded, attribute) == value
    for parameter, error in recorded.get("stderr", {}).items():
        assert np.asarray(loaded.stderr[parameter]).tolist() == error
    if isinstance(loaded, ct.Selection):
        loaded = loaded.best
    if isinstance(loaded, ct.Fit):
        loaded = loaded.model
    for function, values in recorded.get("values", {}).items():
        assert getattr(loaded, function)(recorded["at"]) == close(values, 1e-12, abs=1e-12)
