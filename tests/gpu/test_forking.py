"""A forked worker renders, or is told to use spawn. It never hangs."""

import sys

import pytest

from tests.gpu.test_contexts import require_egl, run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")


def run_forked(parent, threads):
    require_egl()
    driver = {"GALLIUM_DRIVER": "llvmpipe", "LIBGL_ALWAYS_SOFTWARE": "1", "LP_NUM_THREADS": threads}
    return run_python("-m", "tests.support.forked", parent, **driver).splitlines()


@pytest.mark.parametrize("parent", ["open", "closed", "moderngl"])
def test_after_the_parent_has_drawn_a_worker_is_told_to_use_spawn(parent):
    assert ["get_context('spawn')" in line for line in run_forked(parent, "2")] == [True, True]


@pytest.mark.parametrize(("parent", "threads"), [("nothing", "2"), ("open", "0")])
def test_a_worker_renders_if_the_fork_has_lost_no_thread(parent, threads):
    assert run_forked(parent, threads) == ["5.0", "5.0"]
