"""Start JupyterLab as a reader would, and fetch the first notebook from the address it prints.

Usage: python -m tools.first_page COMMAND...    such as: python start.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit


def fetch(command: list[str], folder: Path, seconds: float = 900) -> str:
    """Run `command` in `folder`, with no browser, and return the first notebook's title."""
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    if sys.platform != "linux":
        command = [*command, "--no-browser"]
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch) / "log"
        with log.open("wb") as output:
            server = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=output, stderr=output
            )
        try:
            deadline = time.monotonic() + seconds
            while b"paste this address" not in log.read_bytes():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"It did not start:\n{log.read_text(errors='replace')}")
                time.sleep(0.2)
            time.sleep(2)  # Anything printed late would bury the address.
            return _title(log.read_text(errors="replace").split()[-1])
        finally:
            server.terminate()
            server.wait(60)


def _title(address: str) -> str:
    parts = urlsplit(address)
    if parts.hostname not in ("localhost", "127.0.0.1"):
        raise RuntimeError(f"The last thing printed is not an address on this computer: {address}")

    def get(path: str, expected: int) -> bytes:
        connection = HTTPConnection(parts.netloc, timeout=60)
        connection.request("GET", path)
        response = connection.getresponse()
        if response.status != expected:
            raise RuntimeError(f"{path} gave status {response.status}, not {expected}.")
        return response.read()

    notebook = parts.path.replace("/lab/tree/", "/api/contents/")
    get(f"{parts.path}?{parts.query}", 200)
    get(notebook, 403)  # No token, no entry.
    cells = json.loads(get(f"{notebook}?{parts.query}", 200))["content"]["cells"]
    return cells[0]["source"].splitlines()[0]


if __name__ == "__main__":
    title = fetch(sys.argv[1:], Path.cwd())
    print(f"{' '.join(sys.argv[1:])} serves: {title}")
    sys.exit(title != "# Start here")
