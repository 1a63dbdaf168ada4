"""Avaya CMS: its split/skill reports, and the tables behind them."""

from ..layout import Layout
from ..vocabulary import names

INTERVALS = Layout(
    name="Avaya CMS's intervals",
    marks="acdcalls acdtime",
    columns=names(held="holdcalls callsheld"),
    sums="acdtime acwtime holdtime anstime abntime",
    usual_unit="s",
)
