"""Each plot draws the figures that it is about, on the axes that it is given."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import cotail as ct
from helpers import MOVING, close, each

X = ct.simulated_funds().iloc[:, :4].set_axis(["$x_{$", "<b>", "_c", "d"], axis=1)
FIRST, U = X.iloc[:, 0], ct.pseudo_obs(X)
MODEL, VINE = ct.fit(X, "student_t", "student_t"), ct.fit_vine(U)
RISK, REGIMES = MODEL.risk(seed=1), MOVING["regimes"]
PLOTS = {
    "scatter": (X,),
    "contours": (MODEL.copula, X),
    "margin": (FIRST, MODEL.margins[0]),
    "qq": (FIRST, ct.fit_margin(FIRST, "normal")),
    "tail_dependence": (X, VINE, [0, 3]),
    "kendall_function": (X, MODEL.copula),
    "exceedance_correlation": (FIRST, X["d"]),
    "mean_excess": (-FIRST,),
    "hill": (-FIRST,),
    "acf": (FIRST,),
    "vine": (VINE, 2),
    "loadings": (ct.fit(X, copula="factor"),),
    "regimes": (REGIMES, REGIMES.sample(300, seed=1)),
    "distribution": (MODEL.simulate(5000, seed=1).mean(axis=1),),
    "contributions": (RISK,),
    "omega": (X,),
    "frontier": (ct.frontier(X, 4), X),
    "backtest": (ct.backtest(X, None, 0.95, 200, seed=1, copula="gaussian"),),
}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def drawn(name):
    return getattr(ct.plot, name)(*PLOTS[name])


@each("name", {name: name for name in sorted({*ct.plot.__all__} - {"pairs"})})
def test_a_plot_takes_and_returns_axes_and_shows_any_name(name):
    figure, ax = plt.subplots()
    before = plt.get_fignums()
    assert getattr(ct.plot, name)(*PLOTS[name], ax=ax) is ax
    assert ax.has_data()
    assert plt.get_fignums() == before
    figure.canvas.draw()


def test_plots_of_a_series():
    x, y = drawn("qq").lines[1].get_data()
    assert y == close(np.sort(FIRST))
    assert x == close(stats.norm.ppf((np.arange(360) + 0.5) / 360, *stats.norm.fit(FIRST)))
    heights = [bar.get_height() for bar in drawn("acf").containers[0]]
    assert heights == close(list(ct.stats.acf(FIRST, 20)[1:]))
    k, xi = drawn("hill").lines[0].get_data()
    largest = np.sort(-FIRST)[::-1]
    assert xi[-1] == close(np.log(largest[: int(k[-1])] / largest[int(k[-1])]).mean())


def test_plots_of_dependence():
    np.testing.assert_array_equal(drawn("scatter").collections[0].get_offsets(), U.iloc[:, :2])
    level, chance = ct.plot.tail_dependence(X, ct.Clayton(1.0, 4)).lines[1].get_data()
    assert chance[:25] == close(1 / (2 - level[:25]))
    grid = ct.plot.pairs(X)
    grid[0, 0].figure.canvas.draw()
    assert grid[0, 3].texts[0].get_text() == f"{stats.kendalltau(FIRST, X['d'])[0]:.2f}"
    labels = {text.get_text() for text in ct.plot.vine(VINE).texts}
    first_tree = VINE.model.table()[:3].itertuples()
    assert {"<b>", *(f"{edge.family}\n{edge.tau:.2f}" for edge in first_tree)} <= labels


def test_plots_of_a_portfolio():
    marks = [line.get_xdata()[0] for line in drawn("distribution").lines]
    x = PLOTS["distribution"][0]
    assert marks == [-ct.risk.var(x), -ct.risk.es(x)]
    bars = ct.plot.contributions(RISK, most=2).containers[0]
    first, second, mean_of_rest = (bar.get_width() for bar in bars)
    assert first + second + (MODEL.dim - 2) * mean_of_rest == close(RISK.es)
    assert len(drawn("backtest").lines[-1].get_xdata()) == PLOTS["backtest"][0].breaches.sum()
    assert " _c" in [text.get_text() for text in drawn("omega").get_legend().texts]


INVALID = {
    "must be a Copula, got Model": lambda: ct.plot.contours(MODEL),
    "no asset 'z'": lambda: ct.plot.scatter(X, ["d", "z"]),
    "must be two of the 1": lambda: ct.plot.scatter(FIRST),
    "row 1: the value is not finite": lambda: ct.plot.acf([0.1, np.nan, 0.2]),
    "no tree 4": lambda: ct.plot.vine(VINE, 4),
    "matplotlib's axes": lambda: ct.plot.omega(X, ax=plt.figure()),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
