"""Check a paper that is written as a table."""

import math
from pathlib import Path

import pandas as pd

from helpers import InputError
from hiv_notebooks import datasets
from hiv_notebooks.claims._ledger import Ledger
from hiv_notebooks.claims._model import Model
from hiv_notebooks.claims._printed import Printed


def _read(path: str | Path) -> tuple[list[dict[str, str]], dict[str, Printed]]:
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    if repeated := sorted(set(table["id"][table["id"].duplicated()])):
        raise InputError(f"These ids stand more than once: {', '.join(repeated)}. Rename them.")
    table = table.reindex(
        columns=["id", "printed", "formula", "place", "claim", "reason", "note", "circular"]
    )
    rows = [{str(k): v for k, v in row.items()} for row in table.fillna("").to_dict("records")]
    paper = {r["id"]: Printed(r["printed"], r["claim"], r["place"]) for r in rows if r["printed"]}
    return rows, paper


def load(paper: str) -> dict[str, Printed]:
    """Read a paper's printed values, by id.

    Parameters
    ----------
    paper
        ``"fiji"``, ``"philippines"`` or ``"nigeria"``.
    """
    return _read(datasets.path(f"{paper}_claims"))[1]


def check(path: str | Path) -> Ledger:
    """Check every row of a table that has both a printed value and a formula."""
    rows, paper = _read(path)
    model = Model({row["id"]: row["formula"] for row in rows if row["formula"]}, paper)
    ledger = Ledger(paper)
    for row in rows:
        if not row["formula"]:
            continue
        key = row["id"]
        try:
            inputs = model.inputs(key)

            def formula(*values: float, key: str = key, inputs: list[str] = inputs) -> float:
                return model.value(key, dict(zip(inputs, values, strict=True)))

            if key in paper:
                if not math.isfinite(formula(*(paper[name] for name in inputs))):
                    raise InputError("The formula gives no finite number.")
                remarks = {name: row[name] for name in ("reason", "note", "circular")}
                ledger.follows(key, formula, inputs, tolerance=None, **remarks)
                ledger._set_aside_if_coarse(key)
        except InputError as error:
            raise InputError(f"Row {key!r}: {error}") from None
    return ledger
