"""Fits, selection and tests of one copula or one margin, and their results."""
