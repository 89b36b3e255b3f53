"""Set up a private Python environment for the notebooks, then use it.

    python start.py              open the notebooks in JupyterLab
    python start.py test         run the tests
    python start.py refresh      re-run the notebooks and save their outputs

For teachers and maintainers (these install more): nbgrader, exercises, site, bench, and dev,
which only installs. Any further arguments are passed on.
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
BASIC, FULL = (".venv", "requirements.txt"), (".venv", "requirements-dev.txt")
LAB = ["-m", "jupyterlab", "--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb"]
COMMANDS = {
    "test": (BASIC, ["-m", "pytest"]),
    "refresh": (BASIC, ["-m", "tools.refresh"]),
    "exercises": (FULL, ["-m", "tools.exercises"]),
    "nbgrader": (FULL, ["-m", "nbgrader"]),
    "site": (FULL, ["-m", "tools.site"]),
    "dev": (FULL, ["--version"]),
    # One of the benchmarks' peers needs an older pandas, so they live apart.
    "bench": ((".venv-bench", "benchmarks/requirements.txt"), ["-m", "benchmarks"]),
}


def set_up(name: str, requirements: str) -> Path:
    """Bring the environment up to date with its requirements, and return its Python."""
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    unfinished, stamp = folder / "unfinished", folder / f"{Path(requirements).stem}.sha256"
    # The install points at this folder, so moving the folder also calls for a new one.
    wanted = hashlib.sha256((ROOT / requirements).read_bytes() + bytes(ROOT)).hexdigest()
    if unfinished.exists() or (stamp.exists() and not python.exists()):
        print(f"The last set-up of {name} is incomplete. Starting it again.", flush=True)
        shutil.rmtree(folder)
    if stamp.exists() and stamp.read_text() == wanted:
        return python

    print(f"Installing {requirements} into {name}. This can take a few minutes.", flush=True)
    folder.mkdir(exist_ok=True)
    unfinished.touch()
    if not python.exists():
        venv.create(folder, symlinks=os.name != "nt")
    if uv := shutil.which("uv"):
        install = [uv, "pip", "install", "--compile-bytecode", "--python", str(python)]
    else:
        subprocess.run([python, "-m", "ensurepip"], check=True, stdout=subprocess.DEVNULL)
        install = [str(python), "-m", "pip", "install"]
    subprocess.run([*install, "-r", requirements], cwd=ROOT, check=True)
    stamp.write_text(wanted)
    unfinished.unlink()
    return python


def main(arguments: list[str]) -> int:
    """Set up, then hand over to the chosen command."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("The notebooks need Python 3.11 or later. Install it from python.org.")
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    named = bool(arguments) and arguments[0] in COMMANDS
    environment, command = COMMANDS[arguments[0]] if named else (BASIC, LAB)
    try:
        python = set_up(*environment)
    except (subprocess.CalledProcessError, OSError, KeyboardInterrupt) as error:
        sys.exit(
            f"Set-up did not finish. {error}\nIt needs the internet, and on Debian or Ubuntu the "
            "package python3-venv. Run the same command to try again."
        )
    if not named:
        print("Opening JupyterLab. To stop it, press Ctrl+C twice in this window.", flush=True)
        settings = os.environ.get("JUPYTER_CONFIG_PATH"), str(ROOT / "hiv_notebooks" / "_lab")
        os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, settings))
    line = [str(python), *command, *arguments[named:]]
    os.chdir(ROOT)
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if os.name != "nt":
        os.execv(python, line)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the command to handle.
    return subprocess.call(line)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
