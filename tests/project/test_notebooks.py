"""Results in Jupyter, other libraries' objects as input, and the example notebooks."""

from xml.etree import ElementTree

import nbformat
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import cotail as ct
from helpers import MOVING, ROOT, close, each


@each("path", {path.name: path for path in sorted(ROOT.glob("examples/*.ipynb"))})
def test_a_notebook_is_valid_and_stores_no_outputs(path):
    """`make docs` runs each one, and fails unless it draws a picture."""
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert (notebook.nbformat, notebook.nbformat_minor) == (4, 5)
    assert not any(cell.get("outputs") for cell in notebook.cells)


def cells(result):
    """The rows of a result's HTML tables, which must be well formed."""
    page = ElementTree.XML(f"<html>{result._repr_html_()}</html>".replace("&nbsp;", " "))
    assert not {element.tag for element in page.iter()} & {"b", "i"}
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_every_result_shows_as_html_with_its_labels_as_text(returns):
    x = returns.set_axis(["<b>a & b", "two  spaces", "<i>"], axis=1)
    model, u, first = ct.fit(x), ct.pseudo_obs(x), x.iloc[:, 0]
    risk, fit = model.risk(seed=1), ct.fit_copula(u, "clayton")
    labelled = [model, risk, ct.fit_vine(u).model, ct.optimize(x, "min_es", bounds=(0.1, 1))]
    for result in [*labelled, ct.risk.contributions(x), ct.factors.regress(x["<i>"], first)]:
        assert any("<b>a & b" in cell for row in cells(result) for cell in row)
    assert ["two  spaces", "0.3333"] in [row[:2] for row in cells(risk)]
    assert cells(fit)[1][0] == "theta"
    others = [
        *(model.copula, model.margins[0], model.estimation, model.estimation.copula),
        *(ct.frontier(x, 3), model.sweep("df", [3, 4]), model.risk_interval(n_boot=20)),
        *(ct.backtest(x, window=380), ct.stats.serial_tests(first), ct.fit_garch(first)),
        *(ct.fit_tail(-first, 0.03), *MOVING.values()),
    ]
    for result in others:
        assert len(cells(result)) > 1
        assert " object at 0x" not in repr(result)


@pytest.mark.parametrize(
    ("frozen", "family"),
    [
        (stats.t(4, 0.01, scale=0.02), "student_t"),
        (stats.norm(), "normal"),
        (stats.genextreme(c=0.2, loc=0.01), "gev"),
        (stats.genpareto(0.3, -0.1, 0.05), "gpd"),
        (stats.gumbel_l(0.1, 2), "gumbel_min"),
        (stats.johnsonsu(0.5, 1.5, scale=0.02), "scipy"),
        (stats.laplace(0, 0.01), "scipy"),
    ],
)
def test_a_scipy_distribution_is_a_margin(frozen, family):
    model = ct.Model(ct.Clayton(2.0), [frozen, ct.margins.Normal()])
    x, u = model.simulate(2000, seed=1), ct.Clayton(2.0).sample(2000, seed=1)
    assert model.margins[0].family == family
    assert x[:, 0] == close(frozen.ppf(u[:, 0]), 1e-8)
    margins = frozen.logpdf(x[:, 0]) + stats.norm.logpdf(x[:, 1])
    assert model.logpdf(x) == close(ct.Clayton(2.0).logpdf(u) + margins, 1e-8, 1e-8)
    risk = model.risk([1, 0], seed=1)
    assert risk.var == close(-frozen.ppf(0.01), 0, 4 * risk.var_stderr)


def test_what_a_scipy_margin_cannot_do_is_named():
    wild = ct.Model(ct.Independence(1), [stats.cauchy()])
    with pytest.warns(ct.CotailWarning, match="no finite mean"):
        assert wild.risk(seed=1).es == np.inf
    with pytest.raises(ct.InputError, match="cannot be saved"):
        wild.to_json()
    for wrong in (stats.poisson(3), stats.t, stats.t(-1), stats.norm([0, 1])):
        with pytest.raises(ct.InputError, match="frozen, continuous"):
            ct.Model(ct.Independence(1), [wrong])


def test_polars_frames_keep_their_names_and_dates(returns):
    frame = pl.DataFrame({name: x.to_numpy() for name, x in returns.reset_index().items()})
    model = ct.fit(frame)
    assert model == ct.fit(returns)
    pd.testing.assert_frame_equal(ct.pseudo_obs(frame), ct.pseudo_obs(returns), check_freq=False)
    assert list(model.logpdf(frame.select("gold", "bonds", "stocks"))) == list(
        model.logpdf(returns)
    )
    assert ct.risk.var(frame["gold"]) == ct.risk.var(returns["gold"])
    with pytest.raises(ct.InputError, match="row 1, column 'a': the value is missing"):
        ct.risk.var(pl.DataFrame({"a": [0.1, None]}))
    with pytest.raises(ct.InputError, match="oldest to newest"):
        ct.fit(frame.reverse(), garch=True)
