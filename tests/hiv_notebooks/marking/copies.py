"""Student copies of set 3 to hand in, and the marks that came back."""

import json

import pandas as pd

from hiv_notebooks import exercises
from hiv_notebooks.marking import course

SET = "3_survival"  # Its checks carry 1, 1, 1, 2, 2, 2 and 2 marks, and its writing 2, 3 and 4.


def blank(draw=""):
    return course.student_copy(exercises.personalise(course.read(course.masters()[SET]), draw))


def hand_in(notebook, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(notebook), encoding="utf-8")


def scores(folder):
    table = pd.read_csv(folder / "grades.csv", dtype={"student_id": str})
    return table.set_index("student_id")["score"].to_dict()
