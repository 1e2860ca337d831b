"""``Model``, which joins margins and a copula: its fit, its risk, and its backtest."""
