"""Keep a private Python environment up to date. Nothing is deleted until its replacement works."""

import hashlib
import os
import shutil
import subprocess
import venv
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_NEW_ENOUGH = "import sys; sys.exit(sys.version_info < (3, 11))"
_IMPORTS = "import helpers, ipykernel, ipywidgets, jupyterlab, matplotlib, pandas, scipy.optimize"


class SetUpError(Exception):
    """The environment could not be brought up to date. The message says what to do."""


@dataclass(frozen=True)
class Environment:
    """A virtual environment's folder, and the file that lists what it should hold."""

    folder: Path
    requirements: Path

    @property
    def python(self) -> Path:
        return self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    @property
    def _stamp(self) -> Path:
        """Records what was last installed from these requirements."""
        return self.folder / f"{self.requirements.stem}.sha256"

    @property
    def _unfinished(self) -> Path:
        """Exists from the start of an install until it has succeeded."""
        return self.folder / "unfinished"

    @property
    def _spare(self) -> Path:
        """Where the old environment waits while its replacement is built."""
        return self.folder.with_name(f"{self.folder.name}-old")

    def set_up(self) -> None:
        """Install whatever is missing or out of date."""
        try:
            self._restore_spare()
            if self._is_up_to_date():
                return
            names = f"{self.requirements.name} into {self.folder.name}"
            print(f"Installing {names}. This can take a few minutes.", flush=True)
            if self._can_be_updated() and self._install():
                return
            self._replace()
        except (subprocess.CalledProcessError, OSError, KeyboardInterrupt) as error:
            raise SetUpError(
                f"Set-up did not finish. {error}\nIt needs the internet, and on Debian or Ubuntu "
                "the package python3-venv. Run the same command to try again."
            ) from None

    def works(self) -> bool:
        """Whether the environment can import the project and the packages that it rests on."""
        return self._runs(_IMPORTS)

    def _runs(self, code: str) -> bool:
        try:
            # -P leaves the current folder off the path, as it is for a notebook.
            done = subprocess.run([self.python, "-P", "-c", code], capture_output=True)
        except OSError:
            return False
        return done.returncode == 0

    def _wanted(self) -> str:
        # The install points at the project's folder, so moving that also calls for a new one.
        recipe = self.requirements.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
        return hashlib.sha256(recipe + bytes(ROOT)).hexdigest()

    def _is_up_to_date(self) -> bool:
        if not self._stamp.exists() or self._stamp.read_text("ascii") != self._wanted():
            return False
        if self._unfinished.exists():  # A later install failed, perhaps of optional packages.
            if not self.works():
                return False
            self._unfinished.unlink()
        return self._runs(_NEW_ENOUGH)  # The Python that it was made from may have gone.

    def _can_be_updated(self) -> bool:
        never_finished = self._unfinished.exists() and not any(self.folder.glob("*.sha256"))
        return not never_finished and self._runs(_NEW_ENOUGH)

    def _install(self) -> bool:
        """Install the requirements over what is there. Return whether the result works."""
        self._unfinished.touch()
        if uv := shutil.which("uv"):
            install = [uv, "pip", "install", "--compile-bytecode", "--python", str(self.python)]
            install += ["--reinstall-package", "hiv-notebooks"]
        else:
            subprocess.run([self.python, "-m", "ensurepip"], check=True, stdout=subprocess.DEVNULL)
            install = [str(self.python), "-m", "pip", "install"]
        subprocess.run([*install, "-r", str(self.requirements)], cwd=ROOT, check=True)
        if not self.works():
            return False
        self._stamp.write_text(self._wanted(), "ascii")
        self._unfinished.unlink()
        return True

    def _replace(self) -> None:
        """Build the environment anew. If that fails, put the old one back."""
        if self.folder.exists():
            self.folder.rename(self._spare)
        try:
            self.folder.mkdir()
            self._unfinished.touch()
            venv.create(self.folder, symlinks=os.name != "nt")
            if not self._install():
                raise OSError(f'To see why, run: "{self.python}" -c "{_IMPORTS}"')
        finally:
            self._restore_spare()

    def _restore_spare(self) -> None:
        """Finish a replacement: keep the new environment if it is complete, or else the old."""
        if not self._spare.exists():
            return
        if any(self.folder.glob("*.sha256")):
            shutil.rmtree(self._spare)
            return
        if self.folder.exists():
            shutil.rmtree(self.folder)
        self._spare.rename(self.folder)
