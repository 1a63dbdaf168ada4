"""Covering the hours of a plan that misses its target does not meet the target."""

import pandas as pd
import pytest

import callcenter_rs as cc

START = pd.date_range("2026-03-02", "2026-03-15 23:00", freq="1h")
CALLS = pd.Series(20, START).mask((START.hour == 10) & (START.day < 5), 600).to_numpy()
VOLUMES = pd.concat(
    pd.DataFrame({"start": START, "channel": name, "calls": calls})
    for name, calls in (("help", 20), ("sales", CALLS))
)


def capped(pool=False, most=20):
    """Three hours of sales need over 50 agents."""
    channels = [cc.Channel(name, 0, "5min", max_agents=most) for name in ("help", "sales")]
    return cc.plan(VOLUMES, center=cc.Center(channels), service_level=0.8, pool=pool, quiet=True)


@pytest.mark.parametrize("form", ["plan", "frame", "csv", "xlsx", "json"])
def test_a_plan_and_each_of_its_files_say_where_it_misses(form, tmp_path):
    need = plan = capped()
    if form == "frame":
        need = plan.to_frame()
    elif form != "plan":
        plan.save(need := tmp_path / f"plan.{form}")
    with pytest.warns(UserWarning, match=r"status is 'missed' in 3 intervals of 'sales', so"):
        result = cc.hire(need, [cc.Team(name, 30) for name in plan.groups], quiet=True)
    assert (result.missed_in_plan, result.hours_short) == (3, 0)
    assert "misses its target" in " ".join(str(result).split("\n\n")[0].split())


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_so_do_the_files_of_a_plan_by_group(extension, tmp_path):
    plan = capped(pool=True)
    plan.save(path := tmp_path / f"plan.{extension}")
    with pytest.warns(UserWarning, match="3 intervals of 'help', 3 intervals of 'sales'"):
        assert cc.hire(path, cc.Team(plan.groups[0], 30), quiet=True).missed_in_plan == 6


@pytest.mark.parametrize(("most", "status"), [(20, 3), (100, 0)])
def test_the_command_exits_with_3(callcenter, most, status, tmp_path):
    capped(most=most).save(plan := tmp_path / "plan.csv")
    teams = tmp_path / "teams.toml"
    teams.write_text("".join(f'[[team]]\nname = "{n}"\nagents = 30\n' for n in ("help", "sales")))
    ended, _, err = callcenter("hire", str(plan), "--teams", str(teams))
    assert (ended, "'missed'" in err) == (status, status == 3)
