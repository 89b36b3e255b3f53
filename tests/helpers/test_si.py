"""The SI model against closed forms, a plain integrator and its own bookkeeping."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson, solve_ivp
from scipy.linalg import expm

from helpers import InputError, si

RATES = [[0.10, 0.02, 0.0], [0.07, 0.14, 0.14], [0.0, 0.01, 0.28]]  # lopsided, to catch a transpose


@pytest.mark.parametrize("rate", [0.0, 0.05, 0.4, 8.0])
def test_one_group_of_fixed_size_is_the_logistic(rate):
    years = np.arange(41)
    run = si.simulate(rate, 10, years, 5000, 0, 0)
    exact = 5000 / (1 + 499 * np.exp(-rate * years))
    assert_allclose(run.infected[0], exact, rtol=1e-6)
    assert_allclose(run.new_infections[0].iloc[1:], np.diff(exact), atol=2e-3)
    assert np.isnan(run.new_infections.iloc[0, 0])


def test_prevalence_is_logistic_with_growth_and_deaths():
    # p = I / N obeys dp/dt = (k - mu - b) p - (k - mu) p^2.
    k, b, mu, years = 0.5, 0.02, 0.1, np.arange(60)
    run = si.simulate(k, 10, years, 5000, b, mu)
    plateau = (k - mu - b) / (k - mu)
    exact = plateau / (1 + (plateau / 0.002 - 1) * np.exp(-(k - mu - b) * years))
    assert_allclose((run.infected / (run.infected + run.susceptible))[0], exact, rtol=1e-6)


def test_early_growth_is_the_matrix_exponential():
    start, deaths = np.array([30.0, 0.0, 5.0]), [0.01, 0.02, 0.05]
    run = si.simulate(RATES, start, [2000, 2003.5, 2010], [1e12] * 3, 0.02, deaths)
    for year in (2003.5, 2010):
        exact = expm((RATES - np.diag(deaths)) * (year - 2000)) @ start
        assert_allclose(run.infected.loc[year], exact, rtol=1e-6)


def test_saturating_groups_agree_with_a_loop_and_another_solver():
    def slopes(_, state):
        s, i = state[:3], state[3:]
        new = np.array([s[g] / (s[g] + i[g]) * np.dot(RATES[g], i) for g in range(3)])
        return [*(0.02 * (s + i) - new), *(new - 0.03 * i)]

    exact = solve_ivp(slopes, (0, 40), [8970, 299, 495, 30, 1, 5], "Radau", rtol=1e-10).y[:, -1]
    run = si.simulate(RATES, [30, 1, 5], [0, 40], [9000, 300, 500], 0.02, 0.03)
    assert_allclose([*run.susceptible.loc[40], *run.infected.loc[40]], exact, rtol=1e-6)


@pytest.mark.parametrize("years", [range(2000, 2011), [2000, 2010]])
def test_a_period_starts_with_its_first_year(years):
    rates = {2006: 0.1, 1980: 9.0, 2001: 0.3, 2050: 9.0}
    run = si.simulate(rates, 100, years, 1e12, 0, 0)
    assert run.infected.loc[2010, 0] == pytest.approx(100 * np.exp(5 * 0.3 + 5 * 0.1), rel=1e-6)


def test_groups_are_matched_by_name():
    run = si.simulate(np.eye(2), {"a": 1, "b": 2}, [2000], pd.Series({"b": 20, "a": 10}), 0, 0)
    assert run.susceptible.to_dict("index") == {2000: {"a": 9, "b": 18}}


@pytest.mark.parametrize("seed", range(15))
def test_everyone_is_accounted_for(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 6)
    people = 10 ** rng.uniform(3, 5, size)
    growth, mortality = rng.uniform(0, 0.05), rng.uniform(0, 0.3)
    years = np.linspace(0, 20, 4001)
    rates, start = rng.uniform(0, 0.4, (size, size)), people * rng.uniform(0, 0.1, size)
    run = si.simulate(rates, start, years, people, growth, mortality)
    alive = run.infected + run.susceptible
    births = growth * simpson(alive, x=years, axis=0)
    deaths = mortality * simpson(run.infected, x=years, axis=0)
    assert_allclose(alive.iloc[-1], people + births - deaths, rtol=1e-5)
    assert_allclose(run.new_infections.sum(), run.infected.iloc[-1] - start + deaths, rtol=1e-5)


@pytest.mark.parametrize("five", list(itertools.product([0, 0.6], repeat=5)))
def test_nothing_is_negative_at_the_extremes(five):
    years = np.arange(2012, 2031)
    for people, growth, mortality in itertools.product(
        [[3e7, 5e3, 5e3], [1e6, 3e6, 3e6]], [0, 0.05], [0, 0.3]
    ):
        run = si.simulate(si.rate_matrix(*five), [3e3, 3e3, 5e3], years, people, growth, mortality)
        for table in (run.infected, run.susceptible, run.new_infections.iloc[1:]):
            assert (table >= 0).all(axis=None)
        alive = (run.infected + run.susceptible).to_numpy()
        without_deaths = np.outer(np.exp(growth * (years - 2012)), people)
        assert (alive <= without_deaths * (1 + 1e-6)).all()
        if mortality == 0:
            assert_allclose(alive, without_deaths, rtol=1e-6)


def test_a_group_can_die_out():
    run = si.simulate(2.0, 100, [0, 200], 100, 0, 1.0)
    assert_allclose([run.infected.loc[200, 0], run.susceptible.loc[200, 0]], 0, atol=1e-6)


def test_five_rates_take_their_places():
    assert si.rate_matrix(1, 2, 5, 6, 9).tolist() == [[1, 2, 0], [2, 5, 6], [0, 6, 9]]


def test_growth_rate_and_doubling_time():
    # The eigenvalues of [[a, b], [c, a]] are a +- sqrt(b c).
    assert si.growth_rate([[0.1, 0.04], [0.25, 0.1]], 0.05) == pytest.approx(0.15)
    assert si.doubling_time(np.log(2) / 3) == pytest.approx(3)
    assert si.doubling_time(0.1, mortality=0.2) == np.inf


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rates": [[0.1, -0.1], [0, 0.1]]}, "rates cannot be negative"),
        ({"rates": [[0.1, np.nan], [0, 0.1]]}, "missing"),
        ({"rates": [[0.1, 0], [0.1]]}, "must be 2 x 2"),
        ({"rates": RATES}, "must be 2 x 2"),
        ({"rates": {2005: np.eye(2)}}, "no period that covers 2001"),
        ({"rates": {"early": np.eye(2)}}, "plain numbers"),
        ({"infected": [1, 200]}, r"more infected \(200\) than people"),
        ({"infected": [1, -2]}, "infected cannot be negative"),
        ({"infected": {"a": 1, "b": 1}, "at_risk": {"a": 9, "c": 9}}, "same names"),
        ({"at_risk": 100}, "one for each group"),
        ({"at_risk": [100, 0]}, "above 0"),
        ({"years": [2000, 2002, 2001]}, "2001 follows 2002"),
        ({"years": []}, "empty"),
        ({"years": [0, 1000], "growth": 1}, "too large"),
        ({"growth": 2.17}, "Write 2% as 0.02"),
        ({"mortality": -0.1}, "mortality cannot be negative"),
    ],
)
def test_bad_input_is_explained(change, message):
    good = {"rates": np.eye(2), "infected": [1, 2], "years": [2000, 2010], "at_risk": [100, 100]}
    with pytest.raises(InputError, match=message):
        si.simulate(**good | {"growth": 0, "mortality": 0} | change)


@pytest.mark.parametrize(("a", "b"), [("a", "b"), (7, 3)])
def test_labelled_rates_and_sizes_are_read_by_name(a, b):
    rates = pd.DataFrame([[0, 0.5], [0, 0]], index=[b, a], columns=[a, b])  # only b spreads it
    run = si.simulate(rates, {a: 1, b: 10}, [0, 9], pd.Series({b: 5000, a: 20}), 0, 0)
    assert run.infected.loc[9].to_dict() == pytest.approx({a: 1, b: 5000 / (1 + 499 / np.e**4.5)})


def test_sizes_may_be_shares_of_one():
    run = si.simulate(0.5, 1e-8, [0, 20], 1, 0, 0)
    assert run.infected.loc[20, 0] == pytest.approx(1 / (1 + (1e8 - 1) * np.exp(-10)), rel=1e-5)
