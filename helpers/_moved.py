"""Old names: ``helpers.plots`` and the like are the very modules of `hiv_notebooks`."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

PUBLIC = ["claims", "datasets", "exercises", "explore", "files", "own_data", "plots"]
# An install made before the checkout was updated still starts these two by their old names.
STARTED = ["_launcher", "_server"]
MOVED = {f"helpers.{name}": f"hiv_notebooks.{name}" for name in PUBLIC + STARTED}


class _OldNames(MetaPathFinder, Loader):
    """Answers an import of an old name with the module that has taken its place."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def load_part(name: str) -> ModuleType:
    """Load a part on first use, so that ``import helpers`` alone reaches ``helpers.curves``."""
    if name in sys.modules["helpers"].__all__:
        return import_module(f"helpers.{name}")
    raise AttributeError(f"module 'helpers' has no attribute {name!r}")


sys.meta_path.append(_OldNames())
