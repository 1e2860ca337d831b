"""The law of skew * W + sqrt(W) * Z in SciPy, as sums over a grid of W, for ordinary values."""

import numpy as np
from scipy import special, stats
from scipy.optimize import elementwise


def _mixing(df):
    w = np.exp(np.arange(-5, 14, 0.04))
    return w, 0.04 * w * stats.invgamma.pdf(w, df / 2, scale=df / 2)


def cdf(x, df, skew):
    w, weights = _mixing(df)
    return special.ndtr((np.asarray(x)[..., None] - np.multiply.outer(skew, w)) / w**0.5) @ weights


def ppf(u, df, skew):
    def miss(angle, u, skew):
        return cdf(np.sinh(angle), df, skew) - u

    return np.sinh(elementwise.find_root(miss, (-9, 9), args=(u, np.asarray(skew))).x)


def logpdf(x, corr, df, skew):
    """The joint log-density at each row of x."""
    (w, weights), skew = _mixing(df), np.broadcast_to(skew, len(corr))
    z = (x[..., None, :] - w[:, None] * skew) / w[:, None] ** 0.5
    squares = np.sum(z @ np.linalg.inv(corr) * z, axis=-1) + len(corr) * np.log(2 * np.pi * w)
    return np.log(np.exp(-squares / 2) @ weights) - np.linalg.slogdet(corr)[1] / 2


def copula_logpdf(x, corr, df, skew):
    """The copula's log-density at each row of the scores x."""
    skews = np.broadcast_to(skew, len(corr))
    alone = sum(logpdf(x[..., [j]], np.eye(1), df, own) for j, own in enumerate(skews))
    return logpdf(x, corr, df, skews) - alone
