import codecs

import pytest

from adapters import text
from adapters.errors import InputError
from adapters.text import find_file, read_text

SAMPLE = "Brønn Å-1: 80 °C\nrate: 5\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, mark, encoding, line_end):
    path = tmp_path / "file"
    path.write_bytes(mark + SAMPLE.replace("\n", line_end).encode(encoding))
    assert read_text(path) == SAMPLE


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"", ""),
        (b"a\n\x1a", "a\n"),
        (b"\x80 \x96", "\u20ac \u2013"),
        (b"\x80\x81", "\u20ac\\x81"),
        (codecs.BOM_UTF8 + b"a\n" + codecs.BOM_UTF8 + b"b\n", "a\nb\n"),
    ],
)
def test_oddities(tmp_path, data, expected):
    (tmp_path / "file").write_bytes(data)
    assert read_text(tmp_path / "file") == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04\x14\x00\x06\x00" + bytes(range(256)), "is a binary file"),
        (bytes(range(1, 256)), "is a binary file"),
        (bytes(64), "is a binary file"),
        ("rate: 5".encode("utf-16")[:-1], "UTF-16.* breaks off"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, message):
    (tmp_path / "wells.xlsx").write_bytes(data)
    with pytest.raises(InputError, match=f"wells.xlsx: .*{message}"):
        read_text(tmp_path / "wells.xlsx")


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / ("long" * 100))
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    (tmp_path / "large").write_bytes(b"a" * (2**20 + 1))
    with pytest.raises(InputError, match="large: is larger than the 1 MB"):
        read_text(tmp_path / "large")


def test_windows_spellings_find_the_file(tmp_path):
    path = tmp_path / "My Include" / "Well.VFP"
    path.parent.mkdir()
    path.touch()
    assert find_file("My Include\\Well.VFP", tmp_path) == path
    assert find_file("my include\\well.vfp", tmp_path).samefile(path)
    assert find_file("..\\MY INCLUDE/well.vfp", path.parent).samefile(path)
    assert find_file(str(path), tmp_path / "elsewhere") == path


def test_no_match_or_several_give_the_plain_path(tmp_path):
    (tmp_path / "well.vfp").touch()
    (tmp_path / "WELL.VFP").touch()
    assert find_file("Well.vfp", tmp_path) == tmp_path / "Well.vfp"
    assert find_file("a\\b", tmp_path) == tmp_path / "a" / "b"
    assert find_file("well.vfp/b", tmp_path) == tmp_path / "well.vfp" / "b"
