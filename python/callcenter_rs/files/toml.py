"""TOML files that people write by hand."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Collection
from typing import Any

from ..errors import InputError, shown, unknown
from .encoding import read_text

_VERSION = 1


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The file's content, once its optional `version` is checked and removed."""
    if os.fspath(path).lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".gz", ".zip")):
        raise InputError(
            f"{os.fspath(path)} is a table, where a TOML file is needed. Intervals go to "
            "`callcenter plan`, and a call log to `callcenter fit`, which writes a scenario"
        )
    text = read_text(path).replace("\r\n", "\n").replace("\r", "\n")
    text = unicodedata.normalize("NFC", text)  # so that names match those of other files
    text = text.replace("\xa0", " ")  # pasting from a web page or a word processor leaves these
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = text.split("\n")
        at = re.search(r"at line (\d+)", str(error))
        line = f", in {shown(lines[int(at[1]) - 1])}" if at else ""
        raise InputError(
            f"{os.fspath(path)} is not valid TOML: {error}{line}; save it as UTF-8, and write "
            'numbers with a decimal point and text in straight quotes, as in handle_time = "3min"'
        ) from None
    version = content.pop("version", _VERSION)
    if str(version) != str(_VERSION):
        raise InputError(
            f"{os.fspath(path)}: version is {shown(version)}, but this release reads version "
            f"{_VERSION}; upgrade callcenter-rs, or correct it"
        )
    return content


def table(
    value: object, where: str, known: Collection[str], required: Collection[str] = ()
) -> dict[str, Any]:
    """`value` as a table that has only `known` keys, and all the `required` ones."""
    if not isinstance(value, dict):
        raise InputError(f"{where} is {shown(value)}; give a table with keys: {', '.join(known)}")
    for key in value:
        if key not in known:
            raise unknown(f"key in {where}:", key, known)
    for key in required:
        if key not in value:
            raise InputError(f"{where} has no {key}; add it")
    return dict(value)


def tables(value: object, name: str) -> list[Any]:
    """The entries written as [[name]], of which there must be one."""
    if not isinstance(value, list) or not value:
        raise InputError(f"there is no [[{name}]]; start each with that line, in double brackets")
    return value
