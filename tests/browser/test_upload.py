"""Notebook 5 in a real JupyterLab: upload, answer, save, and recover from a bad file."""

import math

import pandas as pd
import pytest

from tools.lab import command, run_all


def upload(page, form, path):
    with page.expect_file_chooser() as chooser:
        form.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files(path)


def test_uploads(lab, tmp_path):
    counts = [round(100 + 9000 / (1 + math.exp(-0.5 * (i - 9)))) for i in range(20)]
    rows = [f"{2001 + i};{count:,}".replace(",", ".") for i, count in enumerate(counts)]
    good, bad, coded = (tmp_path / name for name in ("Fälle.csv", "bad.csv", "cohort.csv"))
    good.write_text("\n".join(["Von $5 bis $9", "Jahr;Fälle", *rows, "Quelle: Amt"]), "cp1252")
    bad.write_text("year,cases\n2001,4\n2002,<b>many</b>\n")
    coded.write_text("months,status\n1,2\n2,1\n3,2\n4,2\n6,1\n")

    with lab.open("05_your_own_data.ipynb") as page:
        run_all(page)
        yearly, cohort = page.locator(".own-data").nth(0), page.locator(".own-data").nth(1)

        upload(page, yearly, bad)
        alert = yearly.get_by_role("alert")
        assert "Row 3, column 'cases' holds '<b>many</b>'" in alert.inner_text()
        assert yearly.locator("img").count() == 0

        (tmp_path / "large.csv").write_bytes(b"x" * 51 * 2**20)  # Far past Jupyter's own limit.
        upload(page, yearly, tmp_path / "large.csv")
        alert.get_by_text("50 MB").wait_for()

        upload(page, yearly, good)
        yearly.get_by_text("What was read from my_data/Fälle.csv").wait_for()
        assert "Skipped row 1 (Von $5 bis $9)" in yearly.inner_text()
        assert alert.count() == 0
        assert yearly.locator("img").evaluate("i => i.decode().then(() => i.naturalWidth)") == 860
        yearly.get_by_role("button", name="Save the results").click()
        yearly.get_by_text("Saved in my_results").wait_for()
        assert (lab.folder / "my_data" / ".gitignore").read_text() == "*\n"
        fit = pd.read_csv(lab.folder / "my_results" / "Fälle-curves.csv").iloc[0]
        assert list(fit[["A", "B", "C", "M"]]) == pytest.approx([100, 0.5, 9000, 2010], rel=0.005)

        upload(page, cohort, coded)
        assert "values there are 1, 2" in cohort.get_by_role("alert").inner_text()
        cohort.locator("select:visible").last.select_option(label="2")
        cohort.get_by_text("Of 5 people, 3 had the event").wait_for()
        assert "5.33" in cohort.locator("tr", has_text="Exponential").inner_text()  # 16 / 3

        command(page, "docmanager:save")
    saved = (lab.folder / "05_your_own_data.ipynb").read_text("utf-8")
    assert "widget-view" not in saved and "Von $5" not in saved and "image/png" in saved
