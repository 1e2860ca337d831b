"""Reads tables of returns from files, as people save them."""
