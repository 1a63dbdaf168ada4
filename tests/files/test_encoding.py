import pytest

import callcenter_rs as cc
from callcenter_rs.files.encoding import read_text

TEXT = 'name = "Qualité €"\nrate = 3\n'


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_unicode_is_recognized(saved, codec, end):
    assert read_text(saved(TEXT.replace("\n", end).encode(codec))) == TEXT


def test_a_code_page_is_said_aloud_or_given(saved):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_text(saved(TEXT.encode("cp1252"))) == TEXT
    assert read_text(saved("имя".encode("cp1251")), "cp1251") == "имя"


def test_one_legacy_byte_does_not_spoil_the_rest(saved):
    with pytest.warns(UserWarning, match="not UTF-8"):
        assert read_text(saved("é".encode() + "é".encode("cp1252"))) == "éé"


def test_what_cannot_be_read_says_why(saved, tmp_path):
    for path, encoding, why in [
        (tmp_path / "absent", None, "there is no file"),
        (tmp_path, None, "is a folder"),
        (saved(b"\x89PNG\0\0\0\0".replace(b"\x89", b""), "picture"), None, "not a text file"),
        (saved(b"\xe9", "legacy"), "utf-8", "not valid utf-8"),
        (saved("a"), "klingon", "encoding is 'klingon'"),
        (saved("a"), "base64", "encoding is 'base64'"),
        (3, None, "give a file's path"),
    ]:
        with pytest.raises(cc.InputError, match=why):
            read_text(path, encoding)
