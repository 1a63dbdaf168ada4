import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.examples import SCENARIOS
from callcenter_rs.files.scenario import dumps

SCENARIO = """\
version = 1
period = "30d"
[processor]
capacity = 1
[[channel]]
name = "Geschäft"
arrival_rate = 4.35
service_rate = 0.48
renege_rate = 5.455
trunks = 216
revenue = 1.5
agent_cost = 200
"""


@pytest.fixture
def loads(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "center.toml").write_bytes(text.encode(encoding))
        return cc.load(tmp_path / "center.toml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_scenario_loads_however_it_was_saved(loads, encoding, newline):
    expected = cc.Center.from_rates(4.35, 0.48, 5.455, 216, revenue=1.5)
    named = dataclasses.replace(expected.channels[0], name="Geschäft")
    center = loads(SCENARIO.replace("\n", newline), encoding)
    assert center == dataclasses.replace(expected, channels=[named])


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("arrival_rate", "arival_rate", "'arival_rate'; did you mean 'arrival_rate'"),
        ("capacity", "capacty", "did you mean 'capacity'"),
        ("[[channel]]", "[[channels]]", "did you mean 'channel'"),
        ("[[channel]]", "[channel]", "in double brackets"),
        ("version = 1", "version = 2", "version is 2, but this release reads version 1"),
        ("trunks = 216", "handle_time = 2", "both service_rate and handle_time"),
        ("service_rate = 0.48", "", "has no handle_time"),
        ("4.35", "4,35", "not valid TOML.*line 7.*4,35"),
        ("trunks = 216", "target = { within = 20 }", "needs a unit"),
        ("trunks = 216", "target = 0.8", "give a table"),
    ],
)
def test_a_mistake_is_named_with_its_file(loads, right, wrong, message):
    with pytest.raises(cc.InputError, match=f"center.toml.*{message}"):
        loads(SCENARIO.replace(right, wrong))


def test_pasted_spaces_and_quoted_numbers_change_nothing(loads):
    pasted = SCENARIO.replace(" = ", "\xa0= ").replace("= 1\n", '= "1"\n')
    assert loads(pasted) == loads(SCENARIO)


def test_a_written_scenario_loads_as_the_same_center(loads):
    line = cc.Channel(
        'a "[channel]" é',
        1 / 3,
        "2h",
        "7s",
        agent_cost="30/h",
        target=cc.Target(0.9, "15s", max_mean_wait="10s"),
        handle_time_distribution=cc.Distribution("lognormal", 1.2),
        patience_distribution=cc.Distribution("empirical", samples=[1, 2]),
        redial=0.2,
    )
    rich = cc.Center([line], cc.Processor(slowdown={10: 1, 20: 1.5}), shared_trunks=9)
    for center in [rich, *map(cc.example, SCENARIOS)]:
        assert loads(dumps(center)) == center


VALUES = [
    "-1",
    "nan",
    "inf",
    "1e400",
    '""',
    '"x"',
    "true",
    "[]",
    "[[1]]",
    "{}",
    "{a=1}",
    "1979-05-27",
]


@given(
    st.dictionaries(st.integers(0, 11), st.sampled_from(VALUES) | st.text(max_size=5), max_size=3)
)
def test_any_damage_gives_a_center_or_a_clear_error(tmp_path_factory, damage):
    lines = SCENARIO.splitlines()
    for number, value in damage.items():
        lines[number] = f"{lines[number].partition('=')[0].strip('[] ')} = {value}"
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    try:
        outcome = cc.load(path).names[0]
    except cc.InputError as error:
        outcome = str(error)
        assert "damaged.toml" in outcome
    assert outcome
