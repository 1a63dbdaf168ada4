"""Genesys Cloud. Durations are milliseconds, unless the export was told to format them."""

from ..layout import Layout
from ..legs import LogLayout
from ..vocabulary import CALLS, before_usual, names

INTERVALS = Layout(
    name="Genesys Cloud's performance export",
    marks="intervalstart offer|answer|intervalcomplete",
    columns=names(handled="handle", held="hold held", hold="holdhandled hold holdtime"),
    counts="handle talk hold acw wait",
    usual_unit="ms",
)

INTERACTIONS = LogLayout(
    name="Genesys Cloud's interactions",
    marks="conversationid|remote users|usersinteracted mediatype",
    columns=before_usual(CALLS, wait="totalqueue", agent="usersinteracted users")
    | names(wrap_up="totalacw"),
    usual_unit="ms",
)
