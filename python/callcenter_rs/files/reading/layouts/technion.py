"""The Technion's Anonymous Bank, the field's standard data set.

Its ids are counted by line, so they repeat, and some of its hang-ups have a service time.
"""

from functools import partial

from ..legs import LogLayout, plain_legs
from ..vocabulary import names

CALLS = LogLayout(
    name="the Technion's call log",
    marks="vruentry sertime",
    columns=names(agent="server", call_id=""),
    legs=partial(plain_legs, trusts_words=True),
)
