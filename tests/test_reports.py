"""Pages and figures: whole, self-contained, and with users' names as text."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html.parser import HTMLParser

import matplotlib
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.examples import files
from callcenter_rs.paper import reproduce

NAME = r"<script>$\oops{$ 客"
LINE = cc.Channel(NAME, 3, 2, patience=1, trunks=20, revenue=2, target=cc.Target(0.8))
CENTER = cc.Center([LINE, replace(LINE, name="_second")], cc.Processor(8, 0.3))


def plan(**options):
    start = pd.date_range("2026-03-02 22:00", periods=8, freq="30min")
    day = pd.DataFrame({"start": start, "channel": NAME, "calls": 60, "handle_time": "4min"})
    return cc.plan(day, service_level=0.8, **options)


def fit():
    log = pd.read_csv(files()["calls.csv.gz"])
    return cc.fit(log.replace({"sales": NAME}))


def replay():
    log = pd.read_csv(files()["team-calls.csv.gz"], nrows=2000)
    return cc.replay(log.replace({"sales": NAME}))


RESULTS = {
    "evaluate": (lambda: cc.evaluate(CENTER, (8, 8)), "Where calls are lost"),
    "states": (lambda: cc.state_probabilities(CENTER, (8, 8)), "Calls in each channel"),
    "optimize": (lambda: cc.optimize(CENTER), "Profit against agents"),
    "size": (lambda: cc.size(CENTER, capacity_cost=2), "One more of each"),
    "sweep": (lambda: cc.sweep(CENTER, "volume", [1, 1.1], agents=(8, 8)), "against volume"),
    "plan": (lambda: plan(shrinkage=0.3, check=True, runs=64), "Demand through the day"),
    "schedule": (lambda: cc.schedule(plan(), [cc.Shift("any", "2h")]), "Shift cover"),
    "fit": (fit, "Patience"),
    "replay": (replay, "Day by day"),
}


class Page(HTMLParser):
    def __init__(self, result, folder):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        result.save(folder / "report.html")
        self.feed((folder / "report.html").read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("name", RESULTS)
def test_a_page_has_the_answer_the_charts_and_the_assumptions(name, tmp_path):
    make, chart = RESULTS[name]
    result = make()
    page = Page(result, tmp_path)
    assert "script" not in page.tags
    assert NAME in page.text
    assert all(link.startswith(("#", "data:")) for link in page.links)
    headline = " ".join(str(result).partition("\n\n")[0].split())
    assert page.text.index(headline) < page.text.index(chart) < page.text.index("Assumptions")
    figure = result.plot()
    assert len(figure.axes) == page.tags.count("svg") > 1
    figure.savefig(io.BytesIO(), format="svg")


@pytest.mark.parametrize(
    ("make", "charts"),
    [
        (reproduce, 4),
        (lambda: cc.erlang.staff("200/h", 3, service_level=0.8), 1),
        (lambda: cc.erlang.evaluate([0, 1, 50], 3, 5), 1),
        (lambda: cc.evaluate(cc.Center([cc.Channel("a", 9, 1)]), [0]), 3),
        (lambda: cc.evaluate(cc.Center([cc.Channel("a", 0, 1, automated=True)]), []), 1),
        (lambda: cc.evaluate(cc.example("bank"), [1] * 6, model="paper"), 2),
    ],
)
def test_other_results_and_empty_or_overloaded_centers_draw_too(make, charts, tmp_path):
    assert Page(make(), tmp_path).tags.count("svg") == charts


def test_pages_saved_from_threads_equal_the_serial_one_and_keep_the_settings(tmp_path):
    def page(number):
        result.save(path := tmp_path / f"{number}.html")
        return path.read_bytes()

    result, settings = cc.evaluate(CENTER, (8, 8)), matplotlib.rcParams.copy()
    serial = page(0)
    with ThreadPoolExecutor(3) as pool:
        pages = list(pool.map(page, [1, 2, 3]))
    assert [each == serial for each in pages] == [True] * 3
    assert matplotlib.rcParams.copy() == settings
