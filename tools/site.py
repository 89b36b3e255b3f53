"""Build the saved notebooks and the docs into static HTML. Nothing is run, and warnings fail.

Usage: python start.py site [FOLDER]    (default: build/site)
"""

import re
import shutil
import sys
import tempfile
from html import escape
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = {
    "Lessons": ["notebooks/*"],
    "Exercises": ["notebooks/exercises/*"],
    "Solutions": ["notebooks/solutions/*"],
    "Manual": ["docs/*", "data/README"],
}


def _sphinx_anchor(link: re.Match[str]) -> str:
    """Jupyter's anchors keep a heading's capitals and punctuation; Sphinx's do not."""
    return link[1] + re.sub(r"[^\w-]", "", link[2].lower())


def _add_alternative_text(output: dict[str, str]) -> None:
    """Show a picture as HTML that names it by its title, which is the first line of its text."""
    if "image/png" in output:
        title = escape(output["text/plain"].splitlines()[0])
        source = f"data:image/png;base64,{output.pop('image/png')}"
        output["text/html"] = f'<img src="{source}" alt="{title}">'


def stage(source: Path) -> None:
    """Gather the pages in the checkout's own layout, so that their links still work."""
    private = shutil.ignore_patterns(".*", "my_*", "__pycache__")
    for folder in "notebooks", "docs", "data":
        shutil.copytree(ROOT / folder, source / folder, ignore=private)
    for path in source.rglob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = re.sub(r"(?<=\]\()([\w./]*#)([^)]+)", _sphinx_anchor, cell.source)
            if "hide-input" in cell.metadata.get("tags", []):  # Its first line says what it does.
                summary = cell.source.splitlines()[0].replace("# ", "Code: ", 1)
                cell.metadata["mystnb"] = {"code_prompt_show": summary, "code_prompt_hide": summary}
            for output in cell.get("outputs", []):
                _add_alternative_text(output.get("data", {}))
        nbformat.write(notebook, path)
    menus = [
        "\n".join(["```{toctree}", f":caption: {caption}", ":glob:", ":hidden:", *pages, "```"])
        for caption, pages in CONTENTS.items()
    ]
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (source / "index.md").write_text("\n\n".join([readme, *menus]), encoding="utf-8")


def build(output: Path) -> int:
    """Build the site into `output`, and return Sphinx's exit code."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "source"
        stage(source)
        options = ["-q", "-W", "--keep-going", "-c", ROOT / "docs", "-d", Path(scratch) / "cache"]
        return build_main([str(argument) for argument in [*options, source, output]])


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "site"
    if failed := build(folder):
        sys.exit(failed)
    print(f"Open {folder / 'index.html'} in a browser.")
