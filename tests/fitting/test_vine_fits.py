"""The selection of vines, their refinement, and models that use them."""

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from scipy import optimize

import cotail as ct
from helpers import CORR, close, data_file, thin_margins
from peers import peer_controls

PAIRS = [ct.Clayton(3.0), ct.StudentT(0.7, 3), ct.Rotated(ct.Gumbel(2.5), 90), ct.Frank(5.0)]
TRUE = ct.Vine([(0, 1), (1, 2), (3, 1), (3, 4)], PAIRS)
SMALL = ct.Vine.canonical(range(3), [ct.Clayton(1.5), ct.Gaussian(0.5), ct.Gumbel(1.4)])


@pytest.fixture(scope="module")
def u():
    return pd.DataFrame(ct.pseudo_obs(TRUE.sample(1500, seed=1)), columns=list("abcde"))


def first_tree(vine):
    return {frozenset(edge) for edge in vine.edges[: vine.dim - 1]}


def test_the_aic_of_dax_stocks_is_as_good_as_pyvinecopulibs():
    dax = pd.read_csv(data_file("daxreturns.csv")).to_numpy()
    peer = pv.Vinecop.from_data(dax, peer_controls(num_threads=2))
    assert ct.fit_vine(dax).aic < peer.aic(dax) * (1 - 1e-3)


def test_simulated_funds_get_the_trees_and_the_aic_of_pyvinecopulib():
    u = ct.pseudo_obs(ct.simulated_funds().to_numpy())
    fit, peer = ct.fit_vine(u), pv.Vinecop.from_data(u, peer_controls())
    theirs = ct.Vine.from_matrix(peer.matrix, [ct.Independence(2)] * 15)
    assert first_tree(fit.model) == first_tree(theirs)
    assert fit.aic < peer.aic(u) * (1 - 1e-3)
    assert fit.loglik == close(fit.model.logpdf(u).sum())


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
@pytest.mark.parametrize("pair", [*PAIRS, ct.StudentT(0.2, 30), ct.StudentT(-0.95, 1), ct.Joe(9.0)])
def test_the_quick_search_of_a_pair_ends_next_to_the_maximum(pair):
    for seed in range(5):
        u = ct.pseudo_obs(pair.sample(800, seed))
        for best in ct.select_copula(u, ["gaussian", "student_t", "frank", "bb1"]).fits[:2]:
            if not best.at_bound:
                assert ct.fit_vine(u, families=[best.family]).loglik == close(best.loglik, 0, 0.02)


def test_selection_finds_the_true_vine(u):
    fit = ct.fit_vine(u, criterion="bic", truncate="auto")
    table = fit.model.table()
    assert first_tree(fit.model) == first_tree(TRUE)
    assert table.family.tolist() == ["clayton", "student_t", "gumbel270", "frank"]
    assert table.tau.tolist() == close([pair.kendall_tau() for pair in PAIRS], 0, 0.03)
    assert "a, b" in fit.summary()


def test_each_kind_of_structure(u):
    roots = ct.fit_vine(u, "canonical", order=["e", "a"]).model
    assert [first for first, _ in roots.edges[:7]] == [4] * 4 + [0] * 3
    assert roots.order[:2] == [4, 0]
    strongest = abs(ct.stats.kendall_tau(u.to_numpy())).sum(0).argmax()
    assert ct.fit_vine(u, "canonical").model.order[0] == strongest
    path = ct.fit_vine(u, "drawable", order=list("badce"), truncate=1).model
    assert path.edges == [(1, 0), (0, 3), (3, 2), (2, 4)]
    assert np.bincount(np.ravel(ct.fit_vine(u, "drawable").model.edges[:4])).max() == 2
    assert ct.fit_vine(u, TRUE).model.edges == TRUE.edges


@pytest.mark.parametrize("structure", ["regular", "canonical", "drawable"])
@pytest.mark.parametrize("given", ["ae", "ace", "acde"])
def test_a_vine_fitted_for_given_variables_draws_exactly(u, structure, given):
    values = dict.fromkeys(given, 0.4)
    assert ct.fit_vine(u, structure, given=list(given)).model.conditional_error(values) == 0
    assert ct.fit_vine(u).model.conditional_error(values) > 0


def test_the_independence_test_has_its_level():
    u = ct.pseudo_obs(ct.Independence(30).sample(300, seed=1))
    vine = ct.fit_vine(u, "drawable", range(30), ["gaussian"], independence_test=0.1).model
    assert (vine.table().family == "gaussian").mean() == close(0.1, 0, 0.04)


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_any_pair_copula_can_be_chosen():
    pairs = [ct.SJC(0.6, 0.2), ct.Mixture([ct.Clayton(8.0), ct.Frank(-9.0)], [0.7, 0.3])]
    u = ct.Vine.canonical(range(3), [*pairs, ct.Cube(0.1, 8)]).sample(1500, seed=1)
    families = ["sjc", "clayton+frank", "cube"]
    fit = ct.fit_vine(u, "canonical", range(3), families, "auto", criterion="bic")
    assert fit.model.table().family.tolist() == families
    assert fit.n_params == 2 + 3 + 2


def test_refinement_reaches_scipys_maximum_with_its_curvature():
    u = SMALL.sample(1000, seed=1)

    def cost(x):
        pairs = [ct.Clayton(x[0]), ct.Gaussian(x[1]), ct.Gumbel(x[2])]
        return -ct.Vine.canonical(range(3), pairs).logpdf(u).sum()

    best = optimize.minimize(cost, [1.5, 0.5, 1.4], method="Nelder-Mead", tol=1e-9)
    steps = 1e-3 * np.eye(3)
    bend = [
        [sum(s * t * cost(best.x + s * a + t * b) for s in (1, -1) for t in (1, -1)) for a in steps]
        for b in steps
    ]
    errors = np.sqrt(np.linalg.inv(np.array(bend) / 4e-6).diagonal())
    chosen = ct.fit_vine(
        u, SMALL, None, ["clayton", "gaussian", "gumbel"], refine=True, method="ml"
    )
    for fit in (chosen, ct.fit_copula(u, SMALL, "ml")):
        assert fit.loglik == close(-best.fun, 0, 1e-6)
        found = fit.stderr["0.theta"], fit.stderr["1.corr"][0, 1], fit.stderr["2.theta"]
        assert found == close(errors, 1e-3)


def test_errors_from_ranks_match_the_scatter_of_estimates():
    fits = [ct.fit_copula(ct.pseudo_obs(SMALL.sample(400, seed)), SMALL) for seed in range(150)]
    for name in ("0.theta", "2.theta"):
        scatter = np.std([fit.params[name] for fit in fits])
        assert np.mean([fit.stderr[name] for fit in fits[:30]]) == close(scatter, 0.15)


def test_a_sequential_fit_says_how_to_get_errors(u):
    with pytest.warns(ct.CotailWarning, match="refine gives them"):
        assert set(ct.fit_vine(u).stderr.values()) == {None}


def test_tied_taus_give_the_same_bits_on_any_threads():
    base = ct.pseudo_obs(ct.Clayton(1.0, 4).sample(100, seed=1))
    tied = np.vstack([np.roll(base, shift, axis=1) for shift in range(4)])
    assert len(np.unique(ct.stats.kendall_tau(tied))) == 3
    found = set()
    for threads in (1, 2, 8):
        ct.set_threads(threads)
        vine = ct.fit_vine(tied).model
        found.add((vine.to_json(), vine.sample(3000, seed=1).tobytes()))
    assert len(found) == 1


@thin_margins
def test_a_model_weighs_a_vine_against_the_rest(returns):
    margins = [ct.margins.Normal(0, 0.01)] * 5
    drawn = ct.Model(TRUE, margins, list("abcde")).simulate(600, seed=1)
    model = ct.fit(drawn, "normal")
    assert (model.copula.names, "a, b" in model.summary()) == (list("abcde"), True)
    table = ct.fit(returns).estimation.copula.table()
    assert table.index[0] == "student_t"
    asked = ct.fit(returns, copula="vine").estimation.copula_fit
    assert table.n_params["vine"] == asked.n_params + 3
    rooted = ct.fit(
        returns, "student_t", "vine", "full", vine={"structure": "canonical", "order": "gold"}
    )
    assert rooted.copula.order[0] == 2


@pytest.mark.filterwarnings("ignore::cotail.CotailWarning")
def test_a_vine_seldom_beats_the_true_family():
    corr = np.full((8, 8), 0.5) + 0.5 * np.eye(8)
    samples = [ct.pseudo_obs(ct.StudentT(corr, 6).sample(200, seed)) for seed in range(20)]
    winners = [ct.select_copula(u, ["student_t", "vine"]).best.family for u in samples]
    assert winners.count("vine") <= 3


U = ct.Gaussian(CORR).sample(100, seed=1)
INVALID = {
    "columns 0 and 3: these are perfectly": lambda: ct.fit_vine(U[:, [0, 1, 2, 0]]),
    "columns 1 and 3: these are perfectly": lambda: ct.fit_vine(np.c_[U, 1 - U[:, 1]]),
    "is for a canonical or a drawable": lambda: ct.fit_vine(U, order=[0]),
    "each of the 3 variables": lambda: ct.fit_vine(U, "drawable", order=[0]),
    "cannot stand beside order": lambda: ct.fit_vine(U, "canonical", [0], given=[1]),
    "another number of variables": lambda: ct.fit_vine(U, TRUE),
    "choose from regular, canonical, drawable": lambda: ct.fit_vine(U, "star"),
    "families: 'gauss' is not known": lambda: ct.fit_vine(U, families=["gauss"]),
    "at least one pair copula": lambda: ct.fit_vine(U, families=[]),
    "at least 1 tree": lambda: ct.fit_vine(U, truncate=0),
    "independence_test: must be strictly": lambda: ct.fit_vine(U, independence_test=5),
    "chosen by itself": lambda: ct.fit_copula(U, "vine+gaussian"),
    "fitted by likelihood": lambda: ct.fit_copula(U, "vine", "itau"),
    "no vine is among": lambda: ct.fit(U, copula="gaussian", vine={"truncate": 1}),
    "vine: 'trees' is not known": lambda: ct.fit(U, vine={"trees": 1}),
}


@pytest.mark.parametrize("cause", INVALID)
def test_a_fault_is_named(cause):
    with pytest.raises(ct.InputError, match=cause):
        INVALID[cause]()
