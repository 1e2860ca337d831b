"""The copula classes: one for each family of the core, over the methods in ``base``."""
