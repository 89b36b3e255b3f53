"""start.py, with the installer replaced by a recorder, and the `hiv-notebooks` command."""

import os
import subprocess
from pathlib import Path

import pytest

import start
from hiv_notebooks import _launcher

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


@pytest.fixture
def installs(tmp_path, monkeypatch):
    root, calls = tmp_path / "a folder", []
    root.mkdir()
    (root / "requirements.txt").write_text("numpy\n")
    monkeypatch.setattr(start, "ROOT", root)
    monkeypatch.setattr(start.shutil, "which", lambda _: None)
    monkeypatch.setattr(
        start.subprocess, "run", lambda line, **_: "install" in line and calls.append(line)
    )
    return calls


def test_installs_once_and_again_when_requirements_change(installs, monkeypatch):
    python = start.set_up(*start.BASIC)
    start.set_up(*start.BASIC)
    assert python.exists()
    assert installs == [[str(python), "-m", "pip", "install", "-r", "requirements.txt"]]
    (start.ROOT / "requirements.txt").write_text("scipy\n")
    monkeypatch.setattr(start.shutil, "which", lambda name: name)
    start.set_up(*start.BASIC)
    assert installs[1][:3] == ["uv", "pip", "install"]


def test_recovers_from_a_failed_install(installs, monkeypatch):
    def fail(line, **_):
        (start.ROOT / ".venv" / "half-written").touch()
        raise subprocess.CalledProcessError(1, line)

    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="try again"):
        patch.setattr(start.subprocess, "run", fail)
        start.main(["test"])
    start.set_up(*start.BASIC)
    assert len(installs) == 1 and not (start.ROOT / ".venv" / "half-written").exists()


def test_launcher_keeps_a_students_work_and_says_so(tmp_path, capsys):
    folder = tmp_path / "my course"
    _launcher.main([str(folder), "--copy-only"])
    mine, lost = folder / "01_fiji_growth_curves.ipynb", folder / "00_start_here.ipynb"
    mine.write_text("my work")
    lost.unlink()
    _launcher.main([str(folder), "--copy-only"])
    assert mine.read_text() == "my work"
    assert lost.read_bytes() == (NOTEBOOKS / lost.name).read_bytes()
    assert f"Kept your {mine.name}" in capsys.readouterr().out


def test_launcher_explains_a_folder_it_cannot_use(tmp_path, capsys):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit) as stop:
        _launcher.main([str(tmp_path / "file"), "--copy-only"])
    assert stop.value.code == 1 and "Name another folder" in capsys.readouterr().err


def test_both_launchers_add_the_lab_settings_after_the_readers_own(tmp_path, monkeypatch):
    monkeypatch.setattr(start, "set_up", lambda *_: tmp_path / "python")
    for name in "os.execv", "subprocess.call", "signal.signal", "jupyterlab.labapp.main":
        monkeypatch.setattr(name, lambda *_: 0)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.environ["PATH"])
    for launch in lambda: start.main([]), lambda: _launcher.main([str(tmp_path)]):
        monkeypatch.setenv("JUPYTER_CONFIG_PATH", "mine")
        launch()
        mine, ours = os.environ["JUPYTER_CONFIG_PATH"].split(os.pathsep)
        assert (
            mine == "mine" and "faviconbusy" in Path(ours, "labconfig/page_config.json").read_text()
        )
