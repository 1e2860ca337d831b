"""The built-in panel of simulated funds."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from cotail import _core
from cotail._support.names import named_columns

if TYPE_CHECKING:
    import pandas as pd


def simulated_funds() -> pd.DataFrame:
    """Thirty years of monthly returns of six simulated funds, for trying the library.

    They are drawn from Student t margins and a t copula, and are the same at every call.

    Returns
    -------
    DataFrame
        360 rows of decimal returns, with a column for each fund. It is an array where pandas is not
        installed.

    Examples
    --------
    >>> import cotail as ct
    >>> funds = ct.simulated_funds()
    >>> funds.shape, funds.columns[0]
    ((360, 6), 'Simulated Equity')
    """
    panel = _core.simulated_funds()
    return cast("pd.DataFrame", named_columns(panel["returns"], panel["names"]))
