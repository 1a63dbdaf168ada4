"""Each row's channel, with one spelling for each."""

import unicodedata

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base import limits
from ...errors import InputError, LimitError, shown
from ..writing.output import unguarded
from .column import Codes, Column
from .extract import TITLE_CHANNEL, Extract
from .options import flag
from .vocabulary import OTHER_MEDIA

ONLY_CHANNEL = "all"
_FEW_CHANNELS = 10
MOST_NAMES = 100 * limits.CHANNELS  # a column of more will be refused, so it is not tidied


def coded_channels(extract: Extract, unnamed: str) -> tuple[NDArray[np.int16], list[str]]:
    """Each row's channel as a code, and the names in order of appearance."""
    if "channel" not in extract and TITLE_CHANNEL in extract:
        extract.columns["channel"] = extract.columns.pop(TITLE_CHANNEL)
    column = _with_media(extract, extract.get("channel"), unnamed)
    texts = [clean_name(text) or unnamed for text in column.strings()]
    # A scenario's names may differ by case alone.
    usual = texts if extract.table.is_our_own else first_spellings(extract, texts, "channel")
    of_text, names = pd.factorize(np.array(usual, dtype=object))
    codes, used = pd.factorize(of_text.astype(np.int32)[column.codes])
    fix = f"give {flag('columns', 'channel=NAME')}, or --column channel= for one channel"
    if len(used) > limits.CHANNELS:
        raise LimitError(
            f"{shown(column.name)} has {len(used):,} channels, past the limit of "
            f"{limits.CHANNELS}; split the file. If it is not the queue, {fix}"
        )
    has_many_times = "start" in extract and len(extract["start"].texts) > 2
    is_one_a_row = len(used) > max(_FEW_CHANNELS, 0.8 * len(extract)) and has_many_times
    if is_one_a_row and not extract.is_given("channel"):
        raise InputError(
            f"nearly every row has its own {shown(column.name)}, such as {shown(column[0])}, "
            f"so that is likely a line or a caller and not the queue; {fix}"
        )
    return codes.astype(np.int16), list(names[used])


def queues(extract: Extract) -> Codes:
    """A number that rows share if they are of one channel, and -1 where it is blank."""
    column = extract.get("channel")
    if len(column.texts) > MOST_NAMES:
        return column.identities()
    return column.rewritten(_spelling(clean_name(t)) for t in column.strings()).identities()


def _with_media(extract: Extract, column: Column, unnamed: str) -> Column:
    media = extract.get("media")
    is_other = media.among(*OTHER_MEDIA)
    if not is_other.any() or len(media.texts) == 1:
        extract.columns.pop("media", None)
        return column
    extract.note("Chats and other media are channels of their own.")
    return column.combined(
        media.only(is_other),
        lambda name, medium: f"{name or unnamed} ({medium.lower()})" if medium else name,
    )


def first_spellings(extract: Extract, names: list[str], noun: str) -> list[str]:
    spellings: dict[str, str] = {}
    usual = [spellings.setdefault(_spelling(name), name) for name in names]
    if other := next((n for n, u in zip(names, usual, strict=True) if n != u), None):
        extract.note(
            f"Names that differ only by case or spaces, as {shown(other)}, are one {noun}."
        )
    return usual


def clean_name(text: str) -> str:
    """One spelling for names that look the same."""
    return unguarded(unicodedata.normalize("NFC", text).replace("\xa0", " ").strip("\0\u200b"))


def _spelling(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
