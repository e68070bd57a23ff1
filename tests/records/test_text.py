import gzip
import os

import pytest

from perai.records.errors import InputError
from perai.records.text import read_text

TEXT = "débit (m³/s)\n12.5\n13.5\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, newline):
    assert read_text(write(TEXT.replace("\n", newline).encode(encoding))) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("東京の観測所における日ごとの降水量の合計です\n年月日,降水量\n1,2\n", "cp932"),
        ("Уровень воды в реке по данным гидрологического поста\nдата,уровень\n1,2\n", "cp1251"),
    ],
)
def test_other_code_pages(write, text, encoding):
    assert read_text(write(text.encode(encoding))) == text


def test_a_stray_byte_does_not_spoil_utf8(write):
    assert read_text(write(TEXT.encode() + b"for\xeat")) == TEXT + "forêt"


def test_gzip(write):
    packed = gzip.compress(TEXT.encode())
    assert read_text(write(packed)) == TEXT
    with pytest.raises(InputError, match="damaged"):
        read_text(write(packed[:-12]))


@pytest.mark.parametrize("content", [b"1" * 1001, gzip.compress(b"1" * 100_000)])
def test_the_limit_holds_after_unpacking(write, content):
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read_text(write(content), limit=1000)


def test_a_missing_file_gets_a_suggestion(write):
    with pytest.raises(InputError, match=r'Did you mean "Maxima\.csv"'):
        read_text(write("", "Maxima.csv").with_name("maxma.csv"))


def test_what_is_not_a_text_file(write, tmp_path):
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="not a text file"):
        read_text(write(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"))
    with pytest.raises(InputError, match="line 2: control character 0"):
        read_text(write("time_h,level_m\n0,\0"))
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / ("x" * 5000))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        read_text(tmp_path / "pipe")
