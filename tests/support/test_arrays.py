"""The forms that an array argument may take, and the labels that come back."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import cotail as ct
from helpers import CORR, close, each


class HasArray:
    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values


def unaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), offset=1).reshape(x.shape)


def field_of_records(x):
    records = np.zeros(x.shape, [("value", "f8"), ("flag", "i4")])
    records["value"] = x
    return records["value"]


FORMS = {
    "list": np.ndarray.tolist,
    "tuples": lambda x: tuple(map(tuple, x)),
    "fortran": np.asfortranarray,
    "strided": lambda x: np.repeat(np.repeat(x, 2, 0), 3, 1)[::2, ::3],
    "reversed": lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
    "read_only": lambda x: np.broadcast_to(x, x.shape),
    "unaligned": unaligned,
    "field_of_records": field_of_records,
    "big_endian": lambda x: x.astype(">f8"),
    "long_double": lambda x: x.astype(np.longdouble),
    "objects": lambda x: x.astype(object),
    "decimals": lambda x: [[Decimal(value) for value in row] for row in x],
    "masked": np.ma.masked_invalid,
    "has_array": HasArray,
    "frame": pd.DataFrame,
    "nullable_frame": lambda x: pd.DataFrame(x).astype("Float64"),
}
CALLS = [
    ct.StudentT(0.5, 4).logpdf,
    ct.Gumbel(2).rosenblatt,
    ct.margins.Logistic().cdf,
    ct.pseudo_obs,
    ct.stats.kendall_tau,
    ct.stats.pearson,
    ct.risk.es,
    lambda u: ct.fit_copula(u, "frank").loglik,
    lambda x: ct.fit(x, "logistic", "gaussian").copula.params["corr"],
]


RANKS_AS_RETURNS = pytest.mark.filterwarnings("ignore:.*look like probabilities")


@RANKS_AS_RETURNS
@each("form", FORMS)
def test_every_form_gives_the_same_result(form, rng):
    assert np.asarray(ct.Clayton(0.5).cdf(form(np.array([[0.1, 0.2]])))) == close([0.051691756570])
    u = rng.random((700, 2))
    for call in CALLS:
        np.testing.assert_array_equal(call(form(u.copy())), call(u))


@pytest.mark.parametrize("dtype", ["f2", "f4", "i1", "i8", "u2", "?"])
def test_any_real_dtype_is_taken(dtype):
    assert ct.pseudo_obs(np.array([1, 0, 0], dtype)).tolist() == [0.75, 0.375, 0.375]


@pytest.mark.parametrize("point", [[0.1, 0.2], np.array([0.1, 0.2]), pd.Series([0.1, 0.2])])
def test_one_point_gives_a_float(point):
    value = ct.Clayton(0.5).cdf(point)
    assert (type(value), value) == (float, close(0.051691756570))


def test_no_rows_give_no_values():
    assert ct.Frank(2).pdf(np.empty((0, 2))).shape == (0,)
    assert ct.margins.Normal().cdf([]).shape == (0,)


def test_a_margin_keeps_the_shape_of_its_argument():
    assert ct.margins.Normal().cdf(0) == 0.5
    np.testing.assert_array_equal(
        ct.margins.Normal().cdf(np.zeros((2, 3, 4))), [[[0.5] * 4] * 3] * 2
    )


@RANKS_AS_RETURNS
def test_the_argument_is_not_changed(rng):
    u = rng.random((700, 2))
    before = u.copy()
    for call in CALLS:
        call(u)
    np.testing.assert_array_equal(u, before)


@pytest.mark.parametrize(
    "x",
    [
        [0.01, None, 0.02],
        np.ma.array([0.01, 5.0, 0.02], mask=[0, 1, 0]),
        pd.Series([0.01, pd.NA, 0.02], dtype="Float64"),
        pd.Series([0.01, pd.NA, 0.02], dtype=object),
    ],
)
def test_every_mark_of_a_gap_counts_as_missing(x):
    with pytest.raises(ct.InputError, match=r"row 1: .*missing"):
        ct.risk.var(x)


def test_dates_are_not_taken_for_numbers(returns):
    with pytest.raises(ct.InputError, match=r"column 'paid'.*real numbers"):
        ct.fit(returns.assign(paid=returns.index))


def test_labels_come_back(returns, model):
    x, index, columns = returns.to_numpy(), returns.index, returns.columns
    u, copula = ct.pseudo_obs(returns), ct.Clayton(1, 3)
    for found, expected in [
        (u, pd.DataFrame(ct.pseudo_obs(x), index, columns)),
        (copula.rosenblatt(u), pd.DataFrame(copula.rosenblatt(u.to_numpy()), index, columns)),
        (ct.stats.kendall_tau(returns), returns.corr("kendall")),
        (model.simulate(5, 1), pd.DataFrame(model.simulate(5, 1).to_numpy(), columns=columns)),
    ]:
        pd.testing.assert_frame_equal(found, expected)
    for found, expected in [
        (copula.pdf(u), pd.Series(copula.pdf(u.to_numpy()), index)),
        (model.logpdf(returns), pd.Series(model.logpdf(x), index)),
        (ct.risk.var(returns), pd.Series(ct.risk.var(x), columns)),
        (ct.pseudo_obs(returns["gold"]), returns["gold"].rank() / 401),
    ]:
        pd.testing.assert_series_equal(found, expected)


def test_labelled_arguments_are_matched_by_name(returns, model):
    expected = model.risk([0.5, 0.3, 0.2], seed=1)
    shuffled = {"gold": 0.2, "stocks": 0.5, "bonds": 0.3}
    assert model.risk(pd.Series([0.5, 0.3, 0.2]), seed=1) == expected
    assert model.risk(shuffled, seed=1) == expected
    assert model.risk(pd.Series(shuffled), seed=1) == expected
    assert model.risk(pd.Series(shuffled).to_frame("weight"), seed=1) == expected
    reordered = returns[["gold", "stocks", "bonds"]]
    np.testing.assert_array_equal(model.logpdf(reordered), model.logpdf(returns.to_numpy()))
    assert model.logpdf(reordered.iloc[0]) == model.logpdf(returns.to_numpy()[0])
    with pytest.raises(ct.InputError, match="one column 'gold', has 0"):
        model.logpdf(returns.rename(columns={"gold": "silver"}))


def test_numbers_that_name_assets_are_not_positions(model):
    numbered = ct.Model(model.copula, model.margins, [2, 0, 7203])
    assert numbered.risk({0: 1.0}, seed=1).weights.tolist() == [0, 1, 0]
    with pytest.raises(ct.InputError, match="no asset 1;"):
        numbered.risk({1: 1.0})


def test_a_labelled_matrix_keeps_its_labels():
    corr = pd.DataFrame(CORR, list("abc"), list("abc"))
    pd.testing.assert_frame_equal(ct.stats.nearest_correlation(corr), corr)


def test_numpy_scalars_and_whole_floats_are_taken():
    expected = ct.Clayton(2.0, 3).sample(1000, 7)
    found = ct.Clayton(np.float32(2), np.int8(3)).sample(1e3, np.array(7))
    np.testing.assert_array_equal(found, expected)
