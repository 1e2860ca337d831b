import io
import subprocess
import tarfile

import pytest

from helpers import RELEASES, ROOT


@pytest.fixture(params=RELEASES)
def released(request, tmp_path):
    """The folder of a release's Python source."""
    if not (ROOT / ".git").exists():
        pytest.skip("the releases are commits, and this is no git checkout")
    archive = subprocess.check_output(["git", "archive", request.param, "python"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(tmp_path, filter="data")
    return tmp_path / "python"
