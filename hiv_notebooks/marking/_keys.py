"""Notice code that reaches for the answer keys. It reads the text, so it can be fooled."""

import re

from nbformat import NotebookNode

from hiv_notebooks import exercises

_PRIVATE = [name for name in vars(exercises) if re.match(r"_[^_]", name)]
_SIGNS = re.compile(
    "|".join(
        [
            rf"\b({'|'.join(_PRIVATE)}|_answers\w*|_EXERCISES|__globals__|personalise|HIV_NOTEBOOKS_DRAW)\b",
            r"\bexercises[./\\]+_\w+",
            r"(?<=exercises import )_\w+",
            r"\bsolutions[/\\]",
        ]
    )
)


def key_flags(cells: list[NotebookNode]) -> list[str]:
    """Return a sentence for the teacher if any code names the keys or the solutions."""
    for cell in cells:
        if cell.cell_type == "code":
            for line in cell.source.splitlines():
                if _SIGNS.search(re.sub(r"#[^'\"]*$|^\s*#.*", "", line)):
                    return [f"It reaches for the answer keys: {line.strip()[:100]}"]
    return []
