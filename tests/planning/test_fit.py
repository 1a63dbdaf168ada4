import json
import pickle

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs import examples
from callcenter_rs.fitting import durations
from callcenter_rs.methods.simulated_log import simulated_log
from known_logs import Case

SAMPLE = examples.files()["calls.csv.gz"]


def log(minutes, **columns):
    start = pd.Timestamp("2024-03-04") + pd.to_timedelta(np.round(minutes, 2), unit="min")
    return pd.DataFrame({"start": start, "handle_time": 180} | columns)


def test_answered_calls_are_censored():
    outcome = ["answered", "answered", "abandoned", "abandoned", "answered"]
    fit = cc.fit(log(range(5), wait=[0, 60, 30, 90, 120], outcome=outcome))
    assert fit.patience == pytest.approx((60 + 30 + 90 + 120) / 2 / 60)
    assert (fit.handle_time, fit.abandonment) == (3, 0.4)
    # Garwood's interval for a count of 2.
    assert fit.patience_ci == pytest.approx((5 / 7.2247, 5 / 0.24221), rel=1e-4)
    # One of four gives up at 30 s, and one of the two left at 90 s.
    curve = fit.patience_curve
    holding = np.interp([0.2, 1.2, 1.7], curve.wait, curve.observed)
    assert holding.tolist() == [1, 3 / 4, 3 / 8]


def test_without_hang_ups_patience_has_only_a_lower_bound():
    fit = cc.fit(log(range(10), wait=60))
    assert (fit.patience, fit.center.channels[0].patience, fit.slowdown) == (None, None, None)
    assert fit.to_dict()["patience_ci"] == [pytest.approx(10 / 3.6889, rel=1e-4), None]


def test_the_week_is_a_mean_over_the_days_that_were_open():
    mondays = [540, 545, 600, 7 * 1440 + 541, 21 * 1440 + 542, 21 * 1440 + 601]
    week = cc.fit(log(mondays)).to_frame()
    assert week["start"].astype(str).tolist() == [
        f"2024-04-01 {time}:00" for time in ("09:00", "09:30", "10:00")
    ]
    assert week["calls"].tolist() == pytest.approx([4 / 3, 0, 2 / 3])


def test_a_log_cut_in_mid_interval_keeps_its_rate():
    fit = cc.fit(log(np.arange(620, 700, 0.1)))
    assert fit.channels[0].arrival_rate == pytest.approx(10, rel=0.01)
    assert fit.intervals.calls == pytest.approx(300, rel=0.02)


def test_one_call_is_enough_to_run():
    assert cc.fit(log([600])).handle_time_ci == (0, np.inf)


def test_a_channel_that_nobody_answered_borrows_the_handle_time():
    fit = cc.fit(log(range(3), queue=list("aab"), wait=9, handle_time=[100, 140, None]))
    assert fit.center.channels[1].handle_time == 2
    assert any("No call of 'b'" in note for note in fit.notes)


def uneven_days(rng, error):
    counts = rng.poisson(400 * (1 + error * rng.standard_normal(42)))
    return log(
        np.concatenate([day * 1440 + rng.uniform(540, 780, n) for day, n in enumerate(counts)])
    )


def test_arrivals_far_from_poisson_draw_a_warning():
    rng = np.random.default_rng(0)
    steady = cc.fit(uneven_days(rng, 0)).channels[0]
    assert steady.dispersion == pytest.approx(1, abs=4.5 * np.sqrt(2 / (35 * 8)))
    with pytest.warns(UserWarning, match="far more than Poisson"):
        uneven = cc.fit(uneven_days(rng, 0.2)).channels[0]
    assert np.ptp(uneven.arrival_rate_ci) > 2 * np.ptp(steady.arrival_rate_ci)


@pytest.mark.parametrize(
    ("draw", "kind"),
    [
        (lambda rng: rng.exponential(1, 20_000), None),
        (lambda rng: rng.gamma(2, 1, 20_000), "gamma"),
        (lambda rng: rng.lognormal(0, 0.6, 20_000), "lognormal"),
    ],
)
def test_the_shape_of_handle_times(draw, kind):
    shape = durations.shape(draw(np.random.default_rng(0)))
    assert (shape and shape.kind) == kind


def test_handle_times_by_interval_keep_real_differences_and_drop_noise():
    cell, noise = np.arange(4000) % 200, np.random.default_rng(0).exponential(1, 4000)
    assert durations.means_by_cell(noise, cell, 200).std() < np.sqrt(1 / 20) / 3
    stepped = durations.means_by_cell(noise + 3 * (cell >= 100), cell, 200)
    assert stepped[100:].mean() - stepped[:100].mean() == pytest.approx(3, abs=0.2)


def assert_covers(trials, names):
    for name in names:
        hits = trials[name]
        assert np.mean(hits) >= 0.95 - 4.5 * np.sqrt(0.95 * 0.05 / len(hits)), name


def test_intervals_cover_a_simulated_slowdown():
    trials = Case(4, days=7, processor=cc.Processor(6, share=0.25), cv=0.5).trials(range(20))
    assert np.mean(trials["slowdown found"]) >= 0.9
    assert_covers(
        trials, ["arrival rate", "calls by interval", "handle time", "patience", "slowdown"]
    )


def test_handle_time_that_follows_the_hour_is_no_slowdown():
    case = Case(2, days=7, peak_handle_time=1.6, monday=1.3)
    assert np.mean(case.trials(range(30))["slowdown found"]) <= 0.1
    by_load = cc.fit(case.log(0)).load_curve
    assert by_load.handle_time[-1] > 1.15 * by_load.handle_time[0]


def test_callers_of_an_automated_line_hang_up_during_service():
    channels = [cc.Channel("agents", 2, 3, 2), cc.Channel("menu", 10, 2, 6, automated=True)]
    timing = {"arrival_rates": [[2, 10]] * 24, "interval": "1h", "start": "2024-03-04"}
    fit = cc.fit(simulated_log(cc.Center(channels), [7, 0], **timing))
    staffed, menu = fit.center.channels
    assert (staffed.automated, menu.automated) == (False, True)
    assert menu.handle_time == pytest.approx(2, rel=4.5 / np.sqrt(fit.channels[1].handled))
    assert menu.patience == pytest.approx(6, rel=4.5 / np.sqrt(fit.channels[1].abandoned))
    assert fit.patience == pytest.approx(fit.channels[0].patience)


def test_the_sample_log_gives_files_that_the_other_commands_take(callcenter, tmp_path):
    week, center = tmp_path / "week.csv", tmp_path / "center.toml"
    status, out, err = callcenter("fit", SAMPLE, "--json", "-o", week, "-o", center)
    fit = cc.fit(SAMPLE)
    assert (status, json.loads(out)) == (0, fit.to_dict())
    assert "Columns:" in err
    assert fit == pickle.loads(pickle.dumps(fit))
    assert cc.load(center) == fit.center
    assert cc.read_intervals(week) == fit.intervals

    truth = cc.Processor(capacity=12, share=0.25).slowdown_at(fit.slowdown.calls)
    error = np.log(fit.slowdown.high / fit.slowdown.factor) / 1.96
    assert fit.slowdown.found
    assert (np.abs(np.log(fit.slowdown.factor / truth)) <= 4.5 * error).all()
    assert callcenter("optimize", center)[0] == 0
    assert callcenter("plan", week, "--center", center)[0] == 0


@pytest.mark.parametrize(
    ("flags", "why"),
    [
        (["--interval", "7min"], "divide a day"),
        (["--interval", "30"], "needs a unit"),
        (["--column", "wait"], "FIELD=NAME"),
        (["--column", "wait=Hold"], "no column 'Hold'"),
        (["-o", "fit.txt"], "cannot tell how to write"),
        (["-o", SAMPLE], "would replace an input"),
    ],
)
def test_bad_flags(callcenter, flags, why):
    status, out, err = callcenter("fit", SAMPLE, *flags)
    assert (status, out) == (2, "")
    assert why in err
