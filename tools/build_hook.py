"""A Hatch build hook that lets an editable install work from a folder such as José.

The install is a .pth file that names the project's folder. Python 3.11 and 3.12 read that file in
the computer's code page, and so misread the name. The hook spells the name in ASCII instead.
"""

import base64
import hashlib
import os
import re
from typing import Any
from zipfile import ZipFile

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AsciiPathHook(BuildHookInterface):
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable" or self.root.isascii():
            return
        with ZipFile(artifact_path) as wheel:
            files = {name: wheel.read(name) for name in wheel.namelist()}
        (pth,) = (name for name in files if name.endswith(".pth"))
        (record,) = (name for name in files if name.endswith("/RECORD"))

        line = f"import os, sys; sys.path.append(os.fsdecode({os.fsencode(self.root)!r}))\n"
        files[pth] = line.encode("ascii")
        digest = base64.urlsafe_b64encode(hashlib.sha256(files[pth]).digest()).decode().rstrip("=")
        entry = f"{pth},sha256={digest},{len(files[pth])}"
        files[record] = re.sub(f"(?m)^{re.escape(pth)},.*", entry, files[record].decode()).encode()
        with ZipFile(artifact_path, "w") as wheel:
            for name, content in files.items():
                wheel.writestr(name, content)
