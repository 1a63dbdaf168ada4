"""Amazon Connect."""

from ..layout import Layout
from ..legs import LogLayout
from ..vocabulary import names

METRICS = Layout(
    name="Amazon Connect's historical metrics",
    marks="startinterval|agentinteractiontime|aftercontactworktime|contacthandletime "
    "contactsqueued|contactshandled|contactsincoming|contactshandledincoming",
    columns=names(
        handled="contactshandled",  # outbound ones too, like the sums
        held="contactsputonhold",
        hold="customerholdtimeallcontacts customerholdtime",
        talk="agentinteractiontime",  # "Contact duration" includes the menu and the queue
    ),
    sums="agentinteractiontime customerholdtime aftercontactworktime contacthandletime",
    unit="s",
)

FORECAST = Layout(
    name="Amazon Connect's forecast", marks="incomingcontactvolume intervalduration", unit="s"
)

CONTACTS = LogLayout(
    name="Amazon Connect's contact records",
    marks="initiationtimestamp|enqueuetimestamp "
    "disconnecttimestamp|connectedtoagenttimestamp|agentinteractionduration",
    columns=names(
        start="queueenqueuetimestamp enqueuetimestamp initiationtimestamp",
        agent="agentusername username agent agentname",
    ),
    unit="s",
)
