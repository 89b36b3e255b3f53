"""Cox regression and its test of proportionality, against R's coxph and cox.zph."""

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from hiv_notebooks import datasets, hazards


@pytest.fixture(scope="module")
def cohort():
    people = datasets.load("australia_aids")
    july_1987 = (pd.Timestamp("1987-07-01") - pd.Timestamp("1960-01-01")).days
    return people.assign(
        days=people["last_day"] - people["diagnosis_day"] + 0.9,
        early=people["diagnosis_day"] < july_1987,
    )


def test_the_australian_cohort_agrees_with_r(cohort):
    table = hazards.cox(cohort["days"], cohort["died"], cohort[["early", "age"]])
    expected = [[1.623112, 1.464245, 1.799215], [1.015007, 1.010169, 1.019869]]
    np.testing.assert_allclose(table[["hazard_ratio", "lower", "upper"]], expected, rtol=1e-6)
    assert table["chi2_proportional"].round(1).tolist() == [37.4, 22.9]


def test_splitting_each_life_at_a_late_entry_changes_nothing(cohort):
    cohort = cohort.iloc[::5]
    cut = cohort.loc[cohort["died"] == 1, "days"].sort_values().iloc[150]  # the time of a death
    longer = cohort["days"] > cut
    first = cohort.assign(days=cohort["days"].clip(upper=cut), died=cohort["died"] * ~longer)
    split = pd.concat([first.assign(entry=0), cohort[longer].assign(entry=cut)], ignore_index=True)
    pd.testing.assert_frame_equal(
        hazards.cox(split["days"], split["died"], split[["early", "age"]], entry=split["entry"]),
        hazards.cox(cohort["days"], cohort["died"], cohort[["early", "age"]]),
    )


def test_a_label_is_compared_with_the_commonest(cohort):
    period = pd.DataFrame({"period": np.where(cohort["early"], "early", "late")})
    table = hazards.cox(cohort["days"], cohort["died"], period)
    assert table.loc["period: early against late", "hazard_ratio"] == pytest.approx(1.626189)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": [1] * 14}, "the same for everyone"),
        ({"a": [np.nan, *range(13)]}, "missing"),
        ({"a": list("abcdefghijklmn")}, "14 different labels"),
        ({"a": list("abcdefghijklll")}, "too few"),
        ({"a": [0, 1] * 7, "b": [1, 0] * 7}, "worked out from the others"),
        ({"a": [0] * 10 + [1] * 4}, "no finite hazard ratio"),
        ({"a": [0, 1]}, "a row for each time"),
    ],
)
def test_columns_that_give_no_ratio(columns, message):
    with pytest.raises(InputError, match=message):
        hazards.cox(range(1, 15), [1] * 10 + [0] * 4, pd.DataFrame(columns))
