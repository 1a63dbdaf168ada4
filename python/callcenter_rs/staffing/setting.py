"""A setting of a center that more can be had of: trunks, a bound on agents, or the processor."""

from dataclasses import dataclass

from ..base import limits
from ..inputs.center import Center, with_channel, with_shared


@dataclass(frozen=True)
class Setting:
    """A `field` of one channel, or else a shared one. It comes in multiples of `step`."""

    field: str
    channel: int | None = None
    step: float = 1

    @property
    def most(self) -> float:
        return limits.SHARED_TRUNKS if self.channel is None else limits.AGENTS

    def channel_name(self, center: Center) -> str | None:
        return None if self.channel is None else center.names[self.channel]

    def given(self, center: Center) -> float | None:
        """Its value in the center, which is None where there is no limit."""
        shared = center if self.field == "shared_trunks" else center.processor
        owner = shared if self.channel is None else center.channels[self.channel]
        value: float | None = getattr(owner, self.field)
        return value

    def set(self, center: Center, amount: float) -> Center:
        amount = round(amount, 9)
        if self.channel is None:
            return with_shared(center, self.field, amount)
        return with_channel(center, self.channel, **{self.field: int(amount)})
