"""Risk from a sample of returns, the results of risk runs, and optimal portfolios."""
