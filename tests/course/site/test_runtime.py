"""The runtime is fetched once and checked. A script of our own takes the place of npm."""

import hashlib
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from nearfar.course.site import runtime
from nearfar.course.site.runtime import Download, DownloadError, fetch


def make_download(script):
    return Download(
        "a.tgz", hashlib.sha256(b"right").hexdigest(), "npm", (sys.executable, "-c", script)
    )


GOOD = make_download("open('a.tgz', 'w').write('right')")
OFFLINE = make_download("raise SystemExit('npm error code ENOTFOUND')")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(runtime, "locate_cache", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def test_it_is_fetched_once_and_again_if_the_cache_is_damaged(cache):
    assert fetch(GOOD) == fetch(OFFLINE) == b"right"
    (cache / "a.tgz").write_text("rig")
    assert fetch(GOOD) == (cache / "a.tgz").read_bytes() == b"right"


@pytest.mark.parametrize(
    ("download", "cause"),
    [
        (make_download("open('a.tgz', 'w').write('other')"), "wrong SHA-256"),
        (OFFLINE, "npm could not get a.tgz: npm error code ENOTFOUND"),
        (replace(GOOD, command=("no-such-npm",)), "npm is not installed"),
    ],
)
def test_a_failure_names_its_cause_and_caches_nothing(cache, download, cause):
    with pytest.raises(DownloadError, match=cause):
        fetch(download)
    assert not cache.exists()


def test_without_the_runtime_the_export_warns_and_writes_still_pictures(cli, monkeypatch):
    monkeypatch.setattr("nearfar.course.site.bundle.PYODIDE", OFFLINE)
    Path("own.md").write_text("```{figure} lines/join\n```")
    status, output, errors = cli("lessons own.md --export site")
    assert (status, "Wrote 1 still figure" in output) == (0, True)
    assert "only still pictures, since npm could not get" in errors
    assert "data-runtime" not in Path("site/index.html").read_text("utf-8")
