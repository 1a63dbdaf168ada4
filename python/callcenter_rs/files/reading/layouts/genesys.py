"""Genesys Cloud. Durations are milliseconds, unless the export was told to format them."""

from ..layout import Layout
from ..legs import LogLayout
from ..vocabulary import names

INTERVALS = Layout(
    name="Genesys Cloud's performance export",
    marks="intervalstart offer|answer|intervalcomplete|mediatype",
    columns=names(handled="handle", held="hold held", hold="holdhandled hold holdtime"),
    counts="handle talk hold acw wait",
    unit="ms",
)

INTERACTIONS = LogLayout(
    name="Genesys Cloud's interactions",
    marks="conversationid|remote users|usersinteracted mediatype",
    columns=names(wait="totalqueue", agent="usersinteracted users", wrap_up="totalacw"),
    unit="ms",
)
