"""The panels of real returns that the studies read. They are not distributed with cotail."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"

#: Each panel's file, and the columns that are taken from it.
DAILY = {
    "sector ETFs": ("panels/sector_etfs_daily.csv.gz", slice(None)),
    "multi-asset ETFs": ("panels/multi_asset_etfs_daily.csv.gz", slice(None)),
    "bond ETFs": ("panels/bond_etfs_daily.csv.gz", slice(None)),
    "commodity ETFs": ("panels/commodity_etfs_daily.csv.gz", slice(None)),
    "currencies": ("panels/fx_usd_daily.csv.gz", slice(None)),
    "20 stocks": ("panels/us_stocks_daily.csv.gz", slice(None, None, 19)),
}
MONTHLY = {
    "EDHEC hedge funds": ("edhec.csv", slice(None)),
    "Credit Suisse hedge funds": ("credit_suisse.csv", slice(None)),
    "multi-asset indices": ("panels/multi_asset_hf_monthly.csv.gz", slice(None)),
    "30 industries": ("panels/ff30_monthly.csv.gz", slice(None)),
}
HOUSES = {"house prices": ("panels/case_shiller_cities_monthly.csv.gz", slice(None))}


def read(folder: Path, title: str) -> Any:
    """A panel's last 6,000 days or 420 months, with its gaps."""
    file, columns = (DAILY | MONTHLY | HOUSES)[title]
    returns = pd.read_csv(folder / file, index_col=0, parse_dates=True).iloc[:, columns]
    return returns.iloc[-6_000 if title in DAILY else -420 :]


def _whole(returns: Any) -> Any:
    """Without the assets that lack over a tenth of the rows, and then the rows with a gap."""
    return returns.loc[:, returns.notna().mean() > 0.9].dropna()


def complete(folder: Path, end: str | None = None) -> Iterator[tuple[str, Any]]:
    """Each panel up to ``end``, without gaps."""
    for title in DAILY | MONTHLY | HOUSES:
        yield title, _whole(read(folder, title)[:end])


def of(folder: Path) -> Iterator[tuple[str, Any]]:
    """Those panels if the ``folder`` has them, or else the decimal returns in its CSV files."""
    if all((folder / file).exists() for file, _ in DAILY.values()):
        yield from complete(folder)
        return
    for file in sorted(folder.glob("*.csv*")):
        yield file.name, _whole(pd.read_csv(file, index_col=0, parse_dates=True).sort_index())


def is_daily(returns: Any) -> bool:
    """Whether the rows are less than a week apart."""
    return bool(returns.index.to_series().diff().median() < pd.Timedelta(days=7))
