"""A matrix is read as what its labels say, and no row of it is lost unsaid."""

import pandas as pd
import pytest

import callcenter_rs as cc


def labelled(heading, *labels):
    rows = (f"{label},{time},50,50\n" for label in labels for time in ("8:00", "8:30"))
    return f"{heading},Time,Mon,Tue\n{''.join(rows)}"


def block(value, *titles):
    rows = [["Time", "Mon", "Tue"], ["8:00", value, value], ["8:30", value, value]]
    return [*([title, "", ""] for title in titles), *rows]


def text_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def book(tmp_path):
    def save(**sheets):
        with pd.ExcelWriter(path := tmp_path / "plan.xlsx") as writer:
            for name, rows in sheets.items():
                pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
        return path

    return save


@pytest.mark.parametrize(
    "names",
    [("Inbound", "Billing"), ("Contacts", "Incoming"), ("Staff", "Calls", "VIP"), ("801", "802")],
)
def test_queues_may_be_named_like_measures(saved, names):
    found = cc.read_intervals(saved(labelled("Queue", *names)))
    assert (found.names, found.calls.sum()) == (names, 200 * len(names))


def test_the_channel_is_chosen_by_its_heading_or_by_the_user(saved):
    path = saved(labelled("Site,Queue", "north,a", "south,b"))
    assert cc.read_intervals(path).names == ("a", "b")
    assert cc.read_intervals(path, columns={"channel": "Site"}).names == ("north", "south")


@pytest.mark.parametrize("others", [["Billing"], ["Rates desk"], ["Staff", "Billing"], ["Calls"]])
def test_labels_that_could_be_queues_or_measures_are_refused(saved, others):
    path = saved(labelled("", "Inbound", *others))
    with pytest.raises(cc.InputError, match="queues or measures; give --column channel=1"):
        cc.read_intervals(path)
    assert cc.read_intervals(path, columns={"channel": "1"}).names == ("Inbound", *others)


@pytest.mark.parametrize(("heading", "other"), [("Metric", "Score"), ("", "Service level")])
def test_rows_of_other_measures_are_noted(saved, heading, other):
    found = cc.read_intervals(saved(labelled(heading, "Calls", other)))
    assert (found.calls.sum(), f"Skipped the rows of '{other}'." in found.notes) == (200, True)


@pytest.mark.parametrize(
    "text",
    [
        "Mon,Tue,Time,Queue\n1,3,9:00,a\n2,4,9:30,a\n",
        "Time,Mon,Tue,Queue\n9:00,1,3,a\n9:30,2,4,a\n",
        "9:00,9:30,Day,Queue\n1,2,Mon,a\n3,4,Tue,a\n",
    ],
)
def test_labels_on_the_right(saved, text):
    found = cc.read_intervals(saved(text))
    assert (found.calls.tolist(), found.names) == ([1, 2, 3, 4], ("a",))


@pytest.mark.parametrize("title", ["Service level by half hour", "Calls abandoned %", "Occupancy"])
def test_a_matrix_of_results_is_not_calls(saved, book, title):
    with pytest.raises(cc.InputError, match=f"a matrix of '{title}'"):
        cc.read_intervals(saved(text_of(block(80, title))))
    for path in (
        saved(text_of(block(50) + block(80, title))),
        book(A=block(80, title), B=block(50)),
    ):
        found = cc.read_intervals(path)
        assert (found.calls.sum(), "Skipped the" in " ".join(found.notes)) == (200, True)


@pytest.mark.parametrize(
    ("sheet", "title"), [("Agents", "Forecast"), ("Forecast", "Agents for an 80% service level")]
)
def test_a_forecast_may_be_of_agents(book, sheet, title):
    assert cc.read_intervals(book(**{sheet: block(7, title)})).agents.tolist() == [7] * 4


def test_a_title_at_odds_with_its_sheet_is_refused(book):
    with pytest.raises(cc.InputError, match="could hold agents or calls"):
        cc.read_intervals(book(Agents=block(7, "Call volume")))


def test_two_queues_sheets_are_not_joined(book):
    offered = [["Time", "Calls"], ["8:00", 50], ["8:30", 50]]
    handled = [["Time", "Calls Answered", "AHT"], ["8:00", 9, 900], ["8:30", 9, 900]]
    with pytest.raises(cc.InputError, match="several sheets"):
        cc.read_intervals(book(Sales=offered, Support=handled))
    assert cc.read_intervals(book(A=offered, B=handled), sheet="A,B").handle_time[0] == 15
    assert cc.read_intervals(book(Volume=offered, AHT=handled)).handle_time[0] == 15


@pytest.mark.parametrize(
    "text",
    [
        "Time,Mon,Tue\n23:00,1,3\n00:00,2,4\n",
        "Hour,Mon,Tue\n23,1,3\n0,2,4\n",
        "Date,22:00,23:00,00:00\n2001-01-01,,1,2\n2001-01-02,,3,4\n",
        "Time,Mon Calls,Mon AHT,Tue Calls,Tue AHT\n23:00,1,300,3,300\n00:00,2,300,4,300\n",
    ],
)
def test_a_night_runs_on_into_the_next_day(saved, text):
    found = cc.read_intervals(saved(text))
    assert found.calls.tolist() == [1, 2, 3, 4]
    assert [str(start)[8:13] for start in found.start] == ["01T23", "02T00", "02T23", "03T00"]


def test_a_night_beside_a_table_of_days_is_refused(saved):
    with pytest.raises(cc.InputError, match="only some of its tables run past midnight"):
        cc.read_intervals(saved("Time,Mon,Tue\n23:00,1,3\n0:00,2,4\n" + text_of(block(5))))


@pytest.mark.parametrize("titles", [["Arrival rate"], ["Call volume", "SLA: 80/20"]])
def test_titles_of_calls_that_sound_like_results(saved, titles):
    assert cc.read_intervals(saved(text_of(block(50, *titles)))).calls.sum() == 200


def days(*names):
    return text_of([["Time", *names], *([time, *[50] * len(names)] for time in ("8:00", "8:30"))])


@pytest.mark.parametrize(
    "names",
    [("Segunda-feira", "Terça-feira", "Sábado", "Domingo"), ("Mon", "Tue", "Wed", "Thursday*")],
)
def test_every_day_is_read(saved, names):
    assert cc.read_intervals(saved(days(*names))).calls.sum() == 400


@pytest.mark.parametrize(
    ("names", "stray"),
    [
        (("Mon", "Tue", "Sat/Sun"), "Sat/Sun"),
        (("Mon", "Tue", "Fin de semana"), "Fin de semana"),
        (("Mnday", "Tue", "Wed"), "Mnday"),
        (("Mon", "Tue", "Wensday", "Thu", "Fri"), "Wensday"),
    ],
)
def test_a_day_that_is_not_known_is_refused(saved, names, stray):
    with pytest.raises(cc.InputError, match=f"'{stray}'.* day"):
        cc.read_intervals(saved(days(*names)))


def test_other_columns_of_numbers_are_named(saved):
    found = cc.read_intervals(saved(days("Week", "Mon", "Tue", "Total")))
    assert found.calls.sum() == 200
    assert "Skipped the columns of 'Week', 'Total'." in found.notes


def test_matrices_side_by_side_are_refused(saved):
    rows = ([*left, "", *right] for left, right in zip(block(50), block(260), strict=True))
    with pytest.raises(cc.InputError, match="side by side"):
        cc.read_intervals(saved(text_of(rows)))


def test_a_total_aht_is_a_mean(book):
    found = cc.read_intervals(book(A=block(50, "Volume") + block(240, "Total AHT")))
    assert found.handle_time.tolist() == [4] * 4


def test_the_advice_for_two_sheets_without_labels_mends_them(book):
    for sheet in (None, "Sheet1,Sheet2"):
        with pytest.raises(cc.InputError, match="rename that sheet AHT") as refusal:
            cc.read_intervals(book(Sheet1=block(50), Sheet2=block(240)), sheet=sheet)
        assert "name two" not in str(refusal.value)
    found = cc.read_intervals(book(Sheet1=block(50), AHT=block(240)))
    assert (found.calls.sum(), found.handle_time.tolist()) == (200, [4] * 4)
