import pytest

import nearfar


@pytest.fixture
def load(tmp_path):
    """Writes a file and opens it."""

    def write_and_load(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return nearfar.load(tmp_path / name)

    return write_and_load
