"""Fixtures that write a file and read it."""

import pytest

import cotail as ct


@pytest.fixture
def read(tmp_path):
    """Read some text or bytes as returns.csv, or a dict of them as files of those names."""

    def read(content, *arguments, **options):
        files = content if isinstance(content, dict) else {"returns": content}
        paths = [tmp_path / f"{name}.csv" for name in files]
        for path, own in zip(paths, files.values(), strict=True):
            path.write_bytes(own if isinstance(own, bytes) else own.encode())
        return ct.read_returns(paths if files is content else paths[0], *arguments, **options)

    return read
