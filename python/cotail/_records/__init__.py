"""The types of the dicts that pass to and from ``cotail._core``, with copula-py's field names."""
