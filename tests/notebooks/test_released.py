"""What a student wrote against the released version still works."""

import io
import re

import pandas as pd
import pytest
from nbclient import NotebookClient

from hiv_notebooks import datasets
from tests import released

LESSONS = [
    "00_start_here",
    "01_fiji_growth_curves",
    "02_philippines_si_model",
    "03_nigeria_weibull_survival",
    "04_comparing_models",
    "05_your_own_data",
    "06_check_a_paper",
]
SETS = ["1_curves", "2_si_model", "3_survival", "4_capstone"]
DATA = [
    "australia_aids",
    "belgium_aids",
    "fiji_after_2002",
    "fiji_claims",
    "fiji_yearly",
    "forecast_hiv",
    "forecast_other",
    "nigeria_claims",
    "philippines_claims",
    "philippines_cumulative",
    "philippines_yearly",
]


def shown(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    return "\n".join(o.get("text") or o["data"].get("text/plain", "") for o in outputs)


def run(name, folder):
    notebook = released.notebook(name)
    return shown(NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute())


@pytest.mark.parametrize("name", LESSONS)
def test_a_released_lesson_runs_to_the_same_verdicts(name, tmp_path):
    headline = re.compile(r"Checks made: \d+|^differs: [^:]*", re.MULTILINE)
    before = shown(released.notebook(name))
    assert headline.findall(run(name, tmp_path)) == headline.findall(before)


@pytest.mark.parametrize("name", SETS)
def test_every_released_solution_is_still_right(name, tmp_path):
    verdicts = re.findall(r"^[✓✗○] \w+", run(f"solutions/{name}", tmp_path), re.MULTILINE)
    assert verdicts == ["✓ Right"] * 7


@pytest.mark.parametrize("name", DATA)
def test_a_released_data_set_keeps_its_rows_and_columns(name):
    before = pd.read_csv(io.StringIO(released.text(f"data/{name}.csv")))
    columns = before.columns.difference(["claim", "place"])  # Descriptions may be reworded.
    pd.testing.assert_frame_equal(datasets.load(name)[columns], before[columns])
