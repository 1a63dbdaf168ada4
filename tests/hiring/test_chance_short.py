"""Each week's chance of falling short, against simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import callcenter_rs as cc
from workforces import need_table, random_case, simulated_shortfalls


@pytest.mark.parametrize(("seed", "spread"), [(0, 0.03), (1, 0.08), (2, 0.15)])
def test_the_chance_is_that_of_drawn_needs_and_drawn_leavers(seed, spread):
    case = random_case(seed, teams=3, weeks=20, moves=2, agents=(30, 150))
    result = case.hire(gap="5%", spread=spread)
    drawn = simulated_shortfalls(case, result.actions_frame(), spread, runs=20_000)
    # Three standard errors of a half, and one point for taking the leavers as Poisson.
    assert_allclose(result.chance_short, drawn, atol=3 * 0.5 / 20_000**0.5 + 0.01)
    assert np.ptp(drawn) > 0.3


def test_with_nothing_left_to_chance_a_week_is_short_or_it_is_not():
    need = need_table({"a": [0, 400, 401, 40], "b": [0, 0, 10, 0]}).assign(spread=0)
    teams = [cc.Team("a", 10, class_size=0), cc.Team("b", 0, class_size=0)]
    assert cc.hire(need, teams, quiet=True).chance_short.tolist() == [0, 0, 0, 0, 1, 1, 0, 0]
