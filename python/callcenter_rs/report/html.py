"""One self-contained page: the answer, the tables, the charts and the assumptions."""

from pathlib import Path

import jinja2

from .._core import __version__
from ..base.record import Result
from .drawing import svg
from .story import story

_LEADING_ROWS = 40  # a longer table goes to the end, where it hides no chart
_MOST_ROWS = 2000  # of a table, to keep the page quick to open: a rule of thumb


def page(result: Result) -> str:
    told = story(result)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template("page.html").render(
        summary=result._summary(),
        story=told,
        pictures=[svg(chart, number) for number, chart in enumerate(told.charts)],
        leading_rows=_LEADING_ROWS,
        most_rows=_MOST_ROWS,
        version=__version__,
    )
