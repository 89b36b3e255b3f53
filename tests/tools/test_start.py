"""start.py, on real environments. A stand-in for pip "installs" a module, or fails as offline."""

import ast
import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from tools import commands, environment
from tools.environment import Environment, SetUpError

ROOT = Path(__file__).parents[2]


class Pip:
    def __init__(self):
        self.installed, self.failure = [], None

    def run(self, line, real_run=subprocess.run, **options):
        if "-c" in line:
            return real_run(line, **options)
        if "install" in line:
            if self.failure:
                raise self.failure
            self.installed.append(Path(line[-1]).name)
            (packages,) = Path(line[0]).parents[1].rglob("site-packages")
            (packages / "installed.py").touch()
        return None


@pytest.fixture
def pip(tmp_path, monkeypatch):
    for name in "pyproject.toml", "requirements.txt", "requirements-dev.txt":
        (tmp_path / name).write_text("numpy\n")
    stand_in = Pip()
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    monkeypatch.setattr(environment, "_IMPORTS", "import installed")
    monkeypatch.setattr("shutil.which", lambda _: None)
    monkeypatch.setattr("subprocess.run", stand_in.run)
    return stand_in


@pytest.fixture
def basic(tmp_path, pip):
    made = Environment(tmp_path / ".venv", tmp_path / "requirements.txt")
    made.set_up()
    (made.folder / "mine").touch()
    return made


OFFLINE = subprocess.CalledProcessError(1, "pip")


@pytest.mark.parametrize("changed", ["requirements.txt", "pyproject.toml"])
def test_it_installs_once_and_again_in_place_when_the_project_changes(basic, pip, changed):
    basic.set_up()
    assert len(pip.installed) == 1
    (basic.folder.parent / changed).write_text("scipy\n")
    basic.set_up()
    assert len(pip.installed) == 2 and (basic.folder / "mine").exists()


@pytest.mark.parametrize("failure", [OFFLINE, KeyboardInterrupt()])
def test_a_failed_optional_install_leaves_a_working_environment_alone(basic, pip, failure):
    pip.failure = failure
    with pytest.raises(SetUpError, match="try again"):
        Environment(basic.folder, basic.requirements.with_stem("requirements-dev")).set_up()
    basic.set_up()
    assert basic.works() and (basic.folder / "mine").exists()


def test_a_failed_update_still_opens_the_notebooks(basic, pip, monkeypatch, capsys):
    started = []
    monkeypatch.setattr(commands, "OPEN", commands.Command(basic, ["lab"], in_project=False))
    monkeypatch.setattr("os.execv", lambda *_: None)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("subprocess.call", started.append)
    monkeypatch.setenv("PATH", "")
    basic.requirements.write_text("scipy\n")
    pip.failure = OFFLINE
    commands.main(["--port=9000"], usage="")
    assert started == [[str(basic.python), "lab", "--port=9000"]]
    assert "did not finish" in capsys.readouterr().out


def test_a_broken_environment_goes_only_when_its_replacement_works(basic, pip):
    basic.python.unlink()
    pip.failure = OFFLINE
    with pytest.raises(SetUpError):
        basic.set_up()
    assert (basic.folder / "mine").exists()
    pip.failure = None
    basic.set_up()
    assert basic.works() and list(basic.folder.parent.glob(".venv*")) == [basic.folder]


def test_a_replacement_that_was_cut_off_gives_the_old_environment_back(basic, pip):
    basic.folder.rename(basic.folder.with_name(".venv-old"))
    basic.folder.mkdir()
    pip.failure = OFFLINE
    basic.set_up()
    assert basic.works() and (basic.folder / "mine").exists()


def test_a_first_install_that_failed_starts_afresh(tmp_path, pip):
    new = Environment(tmp_path / ".venv", tmp_path / "requirements.txt")
    pip.failure = OFFLINE
    with pytest.raises(SetUpError):
        new.set_up()
    pip.failure = None
    new.set_up()
    assert new.works()


def test_an_old_python_gets_a_sentence():
    source = (ROOT / "start.py").read_text(encoding="ascii")
    ast.parse(source, feature_version=(3, 4))
    old = f"import sys; sys.version_info = (3, 8); exec({source!r})"
    done = subprocess.run([sys.executable, "-c", old], capture_output=True, text=True)
    assert done.stderr.startswith("The notebooks need Python 3.11 or later")


def test_an_editable_install_names_its_folder_in_ascii(tmp_path):
    build = pytest.importorskip("hatchling.builders.wheel", reason="needs the dev extra")
    project = tmp_path / "José Á"
    for name in "pyproject.toml", "README.md", "LICENSE", "tools/build_hook.py":
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_bytes((ROOT / name).read_bytes())
    (wheel,) = build.WheelBuilder(str(project)).build(versions=["editable"])
    with ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    (pth,) = (tmp_path / "site").glob("*.pth")
    assert pth.read_bytes().isascii()
    (project / "found.py").touch()
    code = f"import site; site.addsitedir({str(pth.parent)!r}); import found"
    not_utf8 = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert subprocess.run([sys.executable, "-c", code], env=not_utf8).returncode == 0
