"""Formulas as papers and spreadsheets write them, and what a formula may not do."""

import math
import re

import pytest

from helpers import InputError
from hiv_notebooks.claims import _model
from hiv_notebooks.claims.review import Review
from hiv_notebooks.claims.table import Entry, Table

VALUES = {"K": 8, "r": 0.5, "t": 3, "lambda": 0.25, "gamma": 2, "t₀": 1, "N0": 4}
VALUES |= {"1987.c1": 5, "aged.15-24": 7, "mean age": 30, "fit.A.lower": 6}


def review(formula, printed="", **others):
    inputs = [Entry(key, f"exactly {value}") for key, value in VALUES.items()]
    working = [Entry(key, "", text) for key, text in others.items()]
    return Review(Table((Entry("answer", printed, formula), *inputs, *working)))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("K / (1 + e^(-r t))", 8 / (1 + math.exp(-1.5))),
        ("=K/(1+EXP(-r*t))", 8 / (1 + math.exp(-1.5))),
        ("y = K[1 + exp{−r(t − t0)}]^-1", 8 / (1 + math.exp(-1))),
        ("N0e^(rt)", 4 * math.exp(1.5)),
        ("K / (1 + (K - 2) / 2 exp(-r t))", 8 / (1 + 3 * math.exp(-1.5))),
        ("exp(-λt^γ)", math.exp(-2.25)),
        ("gamma(1 + 1/gamma) / lambda^(1/gamma)", math.sqrt(math.pi)),
        ("Γ(4) γ(t - 1)", 24),
        ("ln 2 / r", 2 * math.log(2)),
        ("LN(2)/r + log10(100) + LOG(8; 2)", 2 * math.log(2) + 5),
        ("2 × 3 ÷ 4 · K", 12),
        ("-t² + 2^3^2 + t**2", 512),
        ("√16 + ½K + 4.4×10⁻¹ + 1e-2", 8.45),
        ("2π + PI() + 50% K", 3 * math.pi + 4),
        ("1987.c1 + aged.15-24 - mean age + 2 fit.A.lower", -6),
        ("max(K, t) - AVERAGE(1, 2, 6) + POWER(2, t)", 13),
        ("NORM.S.DIST(NORM.S.INV(0.3), TRUE) + λΓ(3)", 0.8),
        ("NORMSINV(0.975)", 1.959964),
    ],
)
def test_formulas_mean_what_they_do_on_paper(formula, value):
    checked = review(formula, f"{value:.5f}")
    assert checked.problems == {}
    assert list(checked.ledger.table()["verdict"]) == ["reproduced"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("log(K)", "Write ln or log10"),
        ("K/2t", "Add brackets"),
        ("e^-rt", "where a power ends"),
        ("gamma (t - 1)", "both a row and a function"),
        ("1·5 K", "decimal or a product"),
        ("1,748 r", "no commas"),
        ("(K + 1", "brackets"),
        ("K ± r", "each end of the interval"),
        ("exp^(r t)", "is a function"),
        ("K e^(r x)", "an id such as N(x)"),
        ("K +", "missing at the end"),
        ("K 2", "operator"),
        ("K % t", "operator"),
        ("k", "Did you mean 'K'"),
        ("rr", "'rr'"),
        ("re", "'re'"),
        ("max + 1", "'max'"),
        ("=B2*2", "not by its cell"),
        ("ln(y) = K t", "not an equation"),
        ("sir(K, r)", "SIR, SIS and SEIR models are not covered"),
        ("exp(1, 2)", "cannot take 2"),
        ("rmse(K)", "a curve"),
        ("K / (t - 3)", "no finite number"),
        ("sqrt(-K)", "no finite number"),
        ("(-K)^0.5", "no finite number"),
        ("answer + 1", "circle"),
        ("si_infected(1, 1e9, 0, 0, 1, 10, 1e9)", "0 to 1,000"),
        ("9^9^9^9", "no finite number"),
        ("open('notes.txt')", "arithmetic only"),
        ("K.__class__", "'K.__class__'"),
        ("print(K)", "No row or function"),
        ("[K for K in t]", "'for'"),
        ("(" * 40 + "K" + ")" * 40, "at most 30 deep"),
        ("K+" * 200 + "K", "at most 300"),
        ("1" * 1001, "at most 1,000"),
    ],
)
def test_a_mistake_or_a_doubt_gets_a_sentence_that_names_the_row(formula, words):
    (problem,) = review(formula).problems.values()
    assert problem.startswith("Row 'answer': ") and words in problem


def test_a_row_called_e_is_the_row():
    assert review("e^2", e="3").outcome(0) == ["works out at 9"]


def test_curves_can_call_each_other():
    checked = review("f(2) + t", **{"f(t)": "g(t + 1) t", "g(x)": "x^2 + t"})
    assert checked.outcome(0) == [f"works out at {(3**2 + 3) * 2 + 3}"]


def test_a_table_that_would_take_for_ever_is_stopped(monkeypatch):
    monkeypatch.setattr(_model, "SECONDS", 0.2)
    doubling = {f"f{i}(x)": f"f{i + 1}(x) + f{i + 1}(x + 1)" for i in range(60)}
    with pytest.raises(InputError, match="seconds"):
        review("f0(1)", **doubling, **{"f60(x)": "x"})


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("K - (r - t)", "K−(r−t)"),
        ("(K + r) t", "(K+r)⋅t"),
        ("(-K)^2 - -r", "(−K)2−(−r)"),
        ("lambda (K t)^gamma", "λ⋅(K⋅t)γ"),
    ],
)
def test_the_typeset_formula_keeps_the_brackets_that_matter(formula, shown):
    (equation,) = review(formula).equations()
    assert re.sub("<.*?>", "", equation.mathml) == f"answer={shown}"
