"""Correlation in some periods, against pandas and against long Gaussian samples."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import cotail as ct
from helpers import close


def test_each_correlation_is_of_the_right_rows(returns):
    x, y = returns["stocks"], returns["bonds"]
    pair = returns[["stocks", "bonds"]]
    distances = cdist(pair, [pair.mean()], "mahalanobis", VI=np.linalg.inv(pair.cov()))[:, 0]
    cases = [
        (ct.stats.exceedance_correlation(x, y, [0.2]), (pair <= pair.quantile(0.2)).all(axis=1)),
        (ct.stats.exceedance_correlation(x, y, 0.7), (pair > pair.quantile(0.7)).all(axis=1)),
        (ct.stats.market_correlation(x, y).loc[["down"]], y < 0),
        (ct.stats.market_correlation(x, y[::-1], 0.01).loc[["up"]], y >= 0.01),
        (ct.stats.ellipse_correlation(x, y, [0.8]), distances >= np.quantile(distances, 0.8)),
    ]
    for table, rows in cases:
        assert table["count"].item() == rows.sum()
        assert table["correlation"].item() == close(x[rows].corr(y[rows]))
    wanted = x.rolling(24).corr(y).dropna()
    assert ct.stats.rolling_correlation(x, y, 24).to_dict() == close(wanted.to_dict())


@pytest.mark.parametrize("rho", [-0.3, 0.0, 0.6, 0.99])
def test_gaussian_data_show_the_gaussian_figures(rng, rho):
    x, y = rng.multivariate_normal([1, 2], [[1, 3 * rho], [3 * rho, 9]], 400_000).T
    for table in (
        ct.stats.exceedance_correlation(x, y, [0.1, 0.5, 0.8]),
        ct.stats.market_correlation(x, y, -1.0),
        ct.stats.ellipse_correlation(x, y, [0.0, 0.9]),
    ):
        gaps = (table["correlation"] - table["gaussian"]) * np.sqrt(table["count"])
        assert gaps.abs().max() < 5 * np.sqrt(1 - rho**2)


def test_joint_losses_stand_out_from_the_gaussian():
    x, y = ct.margins.Normal().ppf(ct.Clayton(2.0).sample(20_000, seed=1)).T
    table = ct.stats.exceedance_correlation(x, y).set_index("level")
    assert table.loc[0.05, "correlation"] > table.loc[0.05, "gaussian"] + 0.3
    assert table.loc[0.9, "correlation"] < table.loc[0.9, "gaussian"]


def test_levels_that_the_data_do_not_reach(returns):
    x, y = returns["stocks"][:60], returns["gold"][:60]
    assert ct.stats.exceedance_correlation(x, y)["count"].min() >= 5
    with pytest.raises(ct.InputError, match=r"too few exceedances at 0\.02"):
        ct.stats.exceedance_correlation(x, y, [0.02])
    with pytest.raises(ct.InputError, match="dates do not line up"):
        ct.stats.market_correlation(x, y[1:])
    with pytest.raises(ct.InputError, match=r"y, row 1990-05-01.*constant over the window"):
        ct.stats.rolling_correlation(x, y.mask(y.index.year == 1990, 0.0), 5)
