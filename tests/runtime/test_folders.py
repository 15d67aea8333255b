"""Folders that refuse to be written, as Windows reports them."""

import os
import tempfile
from pathlib import Path

import pytest

import exactline
from exactline.formats.saving import spare_names
from exactline.runtime import kernel_cache
from exactline.runtime.folders import temporary_folder
from tests.conftest import refused


@pytest.fixture
def protect(monkeypatch):
    """Make a folder refuse new entries while `os.access` allows them, and list the attempts."""

    def protect_folder(folder):
        attempts = []

        def guarded(call):
            def refuse(path, *arguments, **keywords):
                if Path(path).parent == folder and not Path(path).exists():
                    attempts.append(path)
                    raise PermissionError(13, "Permission denied")
                return call(path, *arguments, **keywords)

            return refuse

        monkeypatch.setattr(os, "open", guarded(os.open))
        monkeypatch.setattr(os, "mkdir", guarded(os.mkdir))
        return attempts

    return protect_folder


@pytest.mark.parametrize("part", ["", "plain/search"], ids=["the cache", "a folder of numba's"])
def test_a_protected_cache_is_tried_once_and_passed_over(tmp_path, monkeypatch, protect, part):
    monkeypatch.setenv("EXACTLINE_CACHE", str(tmp_path / "first"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "second"))
    (protected := kernel_cache.cache_folder.__wrapped__() / part).mkdir(parents=True, exist_ok=True)
    attempts = protect(protected)
    assert kernel_cache.cache_folder.__wrapped__().is_relative_to(tmp_path / "second")
    assert len(attempts) == 1


def test_a_protected_temporary_folder_is_tried_once_and_named(tmp_path, monkeypatch, protect):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    attempts = protect(tmp_path)
    with refused("the temporary folder cannot be written.*TMPDIR"), temporary_folder():
        pass
    assert len(attempts) == 1


def test_without_any_temporary_folder_a_result_still_gets_a_spare_name(tmp_path, monkeypatch):
    def none_is_usable():
        raise FileNotFoundError(2, "No usable temporary directory found")

    monkeypatch.setattr(tempfile, "gettempdir", none_is_usable)
    assert list(spare_names(tmp_path / "plan.csv")) == [tmp_path / "plan-2.csv"]
    with refused("no temporary folder can be written"), temporary_folder():
        pass


def test_a_temporary_folder_goes_with_its_files():
    with temporary_folder() as folder:
        (folder / "file").touch()
    assert not folder.exists()


def test_no_source_lets_tempfile_make_a_file_or_a_folder():
    """On Windows, each of these retries a refusal almost for ever."""
    package = Path(exactline.__file__).parent
    folders = [package, *(package.parent / name for name in ("heuristics", "instances", "models"))]
    sources = [source for folder in folders for source in folder.rglob("*.py")]
    makers = (b"TemporaryFile", b"TemporaryDirectory", b"mkstemp", b"mkdtemp")
    assert sources
    assert not [own for own in sources if any(maker in own.read_bytes() for maker in makers)]
