import json

import pytest

from callcenter_rs.cli.targets import target_from

QUEUE = "erlang --calls 100 --per 30min --handle-time 3min"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (f"{QUEUE} --service-level 80/20 --shrinkage 30%", {"agents": 14, "scheduled": 20}),
        (f"{QUEUE} --service-level 80/20 --patience 5min", {"agents": 13}),
        (f"{QUEUE} --max-occupancy 80% --fractional", {"agents": 12.5}),
        (f"{QUEUE} --agents 14", {"service_level": 0.88835}),
        (f"{QUEUE} --agents 14 --within 0s", {"service_level": 1 - 0.1741319}),
        (f"{QUEUE} --agents 9", {"mean_wait": None, "overloaded": True}),
        (f"{QUEUE} --find trunks --max-blocking 1%", {"trunks": 18}),
        ("erlang --calls 0/h --handle-time 3min --service-level 80/20", {"agents": 0}),
        ("erlang --agents 20 --handle-time 2min --max-occupancy 50%", {"arrival_rate": 5}),
    ],
)
def test_answers(callcenter, line, expected):
    status, out, err = callcenter(*line.split(), "--json")
    assert (status, err) == (0, "")
    assert {name: json.loads(out)[name] for name in expected} == pytest.approx(expected, abs=1e-6)


def test_the_printed_answer_names_its_model(callcenter):
    _, out, _ = callcenter(*QUEUE.split(), "--service-level", "80/20")
    assert out.startswith("14 agents for 80% in 20s.")
    assert "Model: markov (Erlang C). Method: exact." in out


def test_a_target_out_of_reach_exits_with_3(callcenter):
    status, out, _ = callcenter(*QUEUE.split(), "--service-level", "80/20", "--trunks", "10")
    assert status == 3
    assert "add trunks" in out


def test_given_agents_are_held_against_the_target(callcenter):
    status, _, err = callcenter(*QUEUE.split(), "--service-level", "80/20", "--agents", "12")
    assert status == 0
    assert "miss the target: 80% in 20s" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (QUEUE, "no target"),
        (f"{QUEUE} --agents 9 --patience 300", "--patience is '300', which needs a unit"),
        (f"{QUEUE} --service-level 180/20", "80/20 for 80% within"),
        (f"{QUEUE} --service-level 80/20 --within 10s", "leave out --within"),
        (f"{QUEUE} --service-level 80/20 --agents 9 --find agents", "--agents does not go with"),
        (f"{QUEUE} --service-level 80/20 -o answer.doc", ".csv, .xlsx"),
        ("erlang --calls 100 --handle-time 3min --agents 9", "add --per"),
        ("erlang --handle-time 3min --service-level 80/20", "--calls is missing"),
    ],
)
def test_bad_input_exits_with_2(callcenter, line, message):
    status, out, err = callcenter(*line.split())
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("text", ["80/30", "80%/30s", "0.8/0.5min", "80 / 30"])
def test_ways_to_write_a_service_level(text):
    assert target_from(text) == target_from("80%", "30s")
    assert (target_from(text).service_level, target_from(text).within) == (0.8, 0.5)
