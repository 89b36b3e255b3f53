"""The forms of notebook 5, worked through their controls as a reader would."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from hiv_notebooks import _display, datasets, own_data
from hiv_notebooks.own_data import _form


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Return a function that shows a form in an empty folder, and hands it over."""
    monkeypatch.chdir(tmp_path)
    forms, show = [], _form.Form.show
    monkeypatch.setattr(_form.Form, "show", lambda f, path: (forms.append(f), show(f, path)))
    monkeypatch.setattr(_display, "show_live", lambda _, still: vars(forms[-1]).update(still=still))

    def open_form(kind, path=None):
        getattr(own_data, f"{kind}_form")(path)
        return forms[-1]

    return open_form


def paste(form, text):
    form.paste.value = text
    form.buttons["Read the pasted cells"].click()


def upload(form, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    form.upload.value = (file | {"last_modified": datetime(2020, 1, 1, tzinfo=UTC)},)


def yearly(counts, first=2001):
    return "year\tcases\n" + "\n".join(f"{first + i}\t{count}" for i, count in enumerate(counts))


def test_an_exact_logistic_comes_back(opened):
    form = opened("counts")
    paste(form, yearly(np.round(100 + 9000 / (1 + np.exp(-0.5 * (np.arange(20) - 9)))).astype(int)))
    logistic = form.report.exact["curves"].iloc[0]
    assert list(logistic[["A", "B", "C", "M"]]) == pytest.approx([100, 0.5, 9000, 2010], rel=0.005)
    assert "The data determine a plateau:" in form.results.value
    assert form.report.exact["forecast"]["year"].tolist() == [2021, 2022, 2023]


@pytest.mark.parametrize(
    ("counts", "sentence"),
    [
        ([4, 3, 3, 4, 3, 6, 8, 4, 4, 7, 12, 10, 17], "a curve that never levels off fits best"),
        ([4, 3, 3, 4, 3, 6, 8, 4, 4, 7, 12, 10, 17, 19], "they put no upper limit on it"),
        ([10, 50, 200, 400, 450, 400, 250, 120, 60, 30], "cannot rise and then fall"),
        ([0, 0, 0, 0, 0, 0], "No curve was fitted"),
        ([1, 2, 3], "This cannot be used"),
    ],
)
def test_the_sentence_on_the_plateau(opened, counts, sentence):
    form = opened("counts")
    paste(form, yearly(counts))
    assert sentence in form.results.value


def test_a_question_is_answered_in_a_menu_and_asked_again_for_another_column(opened):
    form = opened("survival")
    paste(form, "time,status,other\n1,2,1\n2,1,2\n3,2,2\n4,2,1\n6,1,2")
    assert "A question." in form.seen.value and "event_value=" not in form.seen.value
    assert form.buttons["Save the results"].disabled
    form.questions.controls["event_value"].value = "2"
    # The exponential's mean is the total time over the number of events.
    assert form.report.exact["models"].set_index("model").loc["Exponential", "mean"] == (
        pytest.approx(16 / 3)
    )
    form.questions.controls["event"].value = "other"
    assert form.report is None and form.questions.controls["event_value"].value is None


def test_questions_follow_one_another(opened):
    form = opened("counts")
    counts = ["<5", 6, 9, 7, 12]
    rows = [f"{place},{2001 + i},{n}" for place in "AB" for i, n in enumerate(counts)]
    paste(form, "\n".join(["country,year,cases", *rows]))
    form.questions.controls["where:country"].value = "B"
    form.questions.controls["suppressed"].value = "half"
    assert form.frame["cases"].tolist() == [2, 6, 9, 7, 12] and form.report


def test_a_bad_file_clears_the_old_results_and_the_form_still_works(opened):
    form = opened("counts")
    upload(form, "bad.csv", b"year,cases\n2001,4\n2002,many")
    assert "Row 3, column &#x27;cases&#x27; holds" in form.seen.value
    assert form.results.value == ""
    form.path.value = "absent.csv"
    form.buttons["Open the path"].click()
    assert "was not found" in form.seen.value
    form.path.value = str(datasets.path("fiji_yearly"))
    form.buttons["Open the path"].click()
    assert len(form.frame) == 14 and form.report


def test_an_upload_stays_in_the_data_folder_and_replaces_nothing(opened):
    form, first, second = opened("counts"), yearly(range(5)).encode(), yearly(range(6)).encode()
    for name, content in [("a.csv", first), ("a.csv", first), ("a.csv", second), ("../b", first)]:
        upload(form, name, content)
    found = {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    assert found.pop("my_data/.gitignore").strip() == b"*"
    assert found == {"my_data/a.csv": first, "my_data/a-2.csv": second, "my_data/_b": first}


def test_saving_twice_replaces_nothing(opened):
    form = opened("counts")
    form.buttons["Save the results"].click()
    before = {path: path.read_bytes() for path in Path("my_results").iterdir()}
    form.options.controls["horizon"].value = 5
    form.buttons["Save the results"].click()
    assert all(path.read_bytes() == content for path, content in before.items())
    assert len(pd.read_csv("my_results/belgium_aids-forecast.csv")) == 3
    assert len(pd.read_csv("my_results/belgium_aids-2-forecast.csv")) == 5
    assert "Years to forecast: 5" in Path("my_results/belgium_aids-2-notes.csv").read_text("utf-8")
    with Image.open("my_results/belgium_aids.png") as picture:
        assert picture.size == (860, 380)


def test_text_from_a_file_stays_text(opened):
    form, labels = opened("survival"), ["=1+<b>2</b>", r"_$\frac{$"]
    rows = [f"{time},1,{labels[time % 2]}" for time in range(1, 9)]
    paste(form, "\n".join(["<i>title</i>", "time,event,<u>arm</u>", *rows]))
    form.questions.controls["group"].value = "<u>arm</u>"
    page = form.seen.value + form.results.value
    assert "&lt;b&gt;2" in page and not any(tag in page for tag in ("<b>2", "<i>", "<u>"))
    legend = [text.get_text() for text in form.report.figure.axes[1].get_legend().get_texts()]
    assert legend == [labels[0], r" _\$\frac{\$"]
    form.save()
    assert pd.read_csv("my_results/pasted-groups.csv")["group"][0] == "'" + labels[0]


def test_two_of_several_groups_are_compared(opened):
    form = opened("survival")
    paste(form, "time,event,arm\n1,1,a\n2,1,a\n3,1,b\n4,1,b\n5,1,c")
    form.questions.controls["group"].value = "arm"
    # By hand: O - E = 2 - (1/2 + 1/3), with variance 1/4 + 2/9.
    assert form.report.exact["groups"]["chi2"][0] == pytest.approx((7 / 6) ** 2 / (17 / 36))
    form.options.controls["other"].value = "a"
    assert "The groups were not compared" in form.results.value


def test_zero_times_are_asked_about_and_the_example_does_not_answer_for_a_new_file(opened):
    form = opened("survival")
    paste(form, "time,event\n0,1\n2,1\n3,0\n5,1")
    assert "Times of zero: 1." in form.results.value
    form.options.controls["zeros"].value = "drop"
    assert "Of 3 people" in form.results.value


def test_the_si_fit_waits_for_population_sizes(opened):
    form = opened("groups")
    # One group with no births or deaths is the logistic curve.
    infected = 50_000 / (1 + 499 * np.exp(-0.6 * np.arange(13)))
    paste(form, yearly(np.diff(infected).round().astype(int)))
    assert "How many people are at risk" in form.results.value
    form.options.controls["at risk:cases"].value = "50,000"
    assert form.report.exact["rates"]["estimate"][0] == pytest.approx(0.6, abs=0.002)
    form.options.controls["growth"].value = "two"
    assert "not a percentage" in form.results.value


@pytest.mark.parametrize("kind", ["counts", "survival"])
def test_every_entry_of_every_menu_about_the_file_gives_a_result_or_a_message(opened, kind):
    form = opened(kind)
    for option, choice in list(form.reading.choices.items()):
        for value in choice.menu:
            form.reading.answers = form._example.answers | {option: value}
            form.refresh()
            assert ("<img" in form.results.value) != (
                "alert" in form.seen.value + form.results.value
            )


def test_the_saved_stand_in_has_the_picture_and_tables_but_no_path(opened):
    path = datasets.path("fiji_yearly")
    still = opened("counts", path).still
    assert "<img" in still["text/html"] and "The two curves" in still["text/html"]
    assert "fiji_yearly.csv" in still["text/plain"]
    assert str(path.parent) not in still["text/html"] + still["text/plain"]
