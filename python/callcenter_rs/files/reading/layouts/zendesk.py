"""Zendesk Talk's calls. A voicemail is "completed" too."""

from ..extract import Extract
from ..legs import Legs, LogLayout, plain_legs
from ..outcomes import Disposition, is_yes
from ..vocabulary import names


def _legs(extract: Extract) -> Legs:
    legs = plain_legs(extract)
    is_unanswered = ~(legs.handle_time > 0)
    gave_up_on_it = extract["outcome"].among("abandoned_in_voicemail") & (legs.wait > 0)
    legs.outcome[is_unanswered & (is_yes(extract, "voicemail") | gave_up_on_it)] = Disposition.OTHER
    legs.outcome[is_unanswered & is_yes(extract, "closed")] = Disposition.NO_CALL
    return legs


CALLS = LogLayout(
    name="Zendesk Talk's calls",
    marks="completionstatus talktime",
    columns=names(voicemail="voicemail", closed="outsidebusinesshours"),
    usual_unit="s",
    legs=_legs,
)
