import os

import pytest

import nearfar

collect_ignore = [] if os.environ.get("NEARFAR_MODELS") else ["test_public_models.py"]


@pytest.fixture
def load(tmp_path):
    """Writes a file and opens it."""

    def write_and_load(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return nearfar.load(tmp_path / name)

    return write_and_load
