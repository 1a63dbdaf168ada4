"""Logs whose ids, directions or outcomes are not what they first seem."""

import pandas as pd
import pytest

import callcenter_rs as cc


def log(seconds, **columns):
    """Calls that begin at these seconds. Each column's values repeat in turn."""
    start = pd.Timestamp("2024-03-18 08:00:01") + pd.to_timedelta(list(seconds), "s")
    columns = {"Wait (s)": [10], "Talk (s)": [200]} | columns
    cells = {name: [v[i % len(v)] for i in range(len(start))] for name, v in columns.items()}
    return pd.DataFrame({"Start": start} | cells)


def test_ids_that_number_the_lines_do_not_join_calls():
    seconds = [pair * 900 + second for pair in range(10) for second in (0, 215)]
    found = cc.read_calls(log(seconds, CallID=[1]))
    assert (found.handle_time * 60).round().tolist() == [200] * 20


def test_an_id_of_zero_on_many_rows_is_none():
    ids = [0, 0, 0, 7, 8]
    found = cc.read_calls(log(range(5), CallID=ids, **{"Talk (s)": [200 * bool(i) for i in ids]}))
    assert found.abandoned.tolist() == [True, True, True, False, False]


def test_ids_may_count_from_zero():
    found = cc.read_calls(log([0, 0, 500, 500], CallID=[0, 0, 1, 1], **{"Talk (s)": [0, 200]}))
    assert found.answered.tolist() == [True, True]


@pytest.mark.parametrize(("again", "hung_up"), [(15, [False]), (130, [True, False])])
def test_calling_again_keeps_the_hang_up(again, hung_up):
    found = cc.read_calls(log([0, again], CallID=[7], **{"Talk (s)": [0, 200]}))
    assert found.abandoned.tolist() == hung_up


def test_many_calls_with_several_conversations_are_doubted():
    calls = log(range(0, 160, 20), CallID=[1, 1, 2, 2, 3, 3, 4, 4])
    with pytest.warns(UserWarning, match="4 of 4 answered calls add up .* --column call_id="):
        cc.read_calls(calls)
    assert len(cc.read_calls(calls, columns={"call_id": ""})) == 8


EVERY_5_MIN = range(0, 3600, 300)


@pytest.mark.parametrize(
    "columns",
    [
        {"Direction": ["inbound"], "Second Leg": ["inbound", "outbound"]},
        {"Follow-up": ["inbound", "outbound"]},
        {"Queue": ["Inbound"]},
    ],
)
def test_words_of_direction_in_another_column_drop_no_call(columns):
    assert len(cc.read_calls(log(EVERY_5_MIN, **columns))) == 12


def test_a_bare_in_and_out_is_only_doubted():
    calls = log(EVERY_5_MIN, Coverage=["In", "Out"])
    with pytest.warns(UserWarning, match="--column direction='Coverage'"):
        assert len(cc.read_calls(calls)) == 12
    assert len(cc.read_calls(calls.rename(columns={"Coverage": "In/Out"}))) == 6


def test_a_named_outcome_with_known_words_holds():
    columns = {"Status": ["lost", "served", "served"], "Retry": ["answered", "busy", ""]}
    found = cc.read_calls(log(EVERY_5_MIN, **columns, **{"Talk (s)": [0, 200, 200]}))
    assert found.abandoned.tolist() == [True, False, False] * 4


@pytest.mark.parametrize("heading", ["Sens", "Kind of call"])
@pytest.mark.parametrize(
    "words",
    [
        ("Appel entrant", "Appel sortant"),
        ("Llamada entrante", "Llamada saliente"),
        ("Chamada de entrada", "Chamada de saída"),
        ("Entrante", "Sortante"),
        ("Entrante", "Sainte"),
        ("Eingehender Anruf", "Ausgehender Anruf"),
    ],
)
def test_outbound_calls_abroad_are_no_demand(heading, words):
    found = cc.read_calls(log(EVERY_5_MIN, **{heading: words}))
    assert (len(found), f"direction = '{heading}'" in found.notes[1]) == (6, True)


@pytest.mark.parametrize("words", [("Inbound", "Outbound"), ("Outbound", "Inbound")])
def test_the_whole_column_of_directions_is_judged(words):
    types = [words[0]] * 250 + [words[1]] * 250
    assert len(cc.read_calls(log(range(500), Queue=["q"], Type=types))) == 250


@pytest.mark.parametrize(
    "columns", [{"Sentido": ["Saapuva", "Lähtevä"]}, {"Call Type": ["Inbound", "Lähtevä"]}]
)
def test_an_unknown_direction_is_doubted(columns):
    with pytest.warns(UserWarning, match="'Lähtevä'; they count as calls"):
        assert len(cc.read_calls(log(EVERY_5_MIN, **columns))) == 12


@pytest.mark.parametrize(("word", "count"), [("unknown", 2), ("tuntematon", 10)])
def test_a_word_in_place_of_an_id_joins_no_calls(saved, word, count):
    rows = (f"{word if i < count else i},9:{i:02},90,0,abandoned\n" for i in range(20))
    found = cc.read_calls(saved("call id,start,wait (s),talk (s),status\n" + "".join(rows)))
    assert found.abandoned.sum() == 20


def test_a_department_may_be_called_internal(saved):
    rows = (f"9:{i:02},a,100,{('Inbound', 'Internal')[i % 2]}\n" for i in range(20))
    path = saved("start,queue,talk (s),Department\n" + "".join(rows))
    with pytest.warns(UserWarning, match="'Department' says inbound and internal"):
        assert len(cc.read_calls(path)) == 20
    assert len(cc.read_calls(path, columns={"direction": "Department"})) == 10
