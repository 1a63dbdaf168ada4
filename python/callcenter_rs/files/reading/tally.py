"""The limits on what one call reads, however many files and zips it comes in."""

from dataclasses import dataclass

from ...base import limits
from ...errors import LimitError


@dataclass
class Tally:
    """What has been read so far. `size` is bytes once unpacked."""

    files: int = 0
    size: int = 0

    def add_files(self, count: int) -> None:
        self.files += count
        if self.files > limits.FILES:
            raise LimitError(
                f"there are more than {limits.FILES:,} files, past the limit; give fewer at a time"
            )

    def add_bytes(self, count: int) -> None:
        self.size += count
        if self.size > limits.BYTES:
            raise LimitError(
                f"it unpacks to more than {limits.BYTES / 1e9:g} GB, past the limit; split it by "
                "date, or export fewer columns"
            )


def check_length(rows: int) -> None:
    if rows > limits.ROWS:
        raise LimitError(f"it has more than {limits.ROWS:,} rows, past the limit; split it by date")
