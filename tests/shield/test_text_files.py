"""One reader serves every file format, so every way to save a text is tested here."""

import pytest

from shield import InvalidInput
from shield.text_files import MAX_FILE_BYTES, read_text

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
UNICODE += ["utf-32", "utf-32-le", "utf-32-be"]


@pytest.fixture
def read(tmp_path):
    def save_and_read(data, **options):
        path = tmp_path / "file"
        path.write_bytes(data)
        return read_text(path, **options)

    return save_and_read


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_unicode_encoding_and_line_end_gives_the_same_text(read, encoding, line_end):
    assert read(f"Straße{line_end}█{line_end}".encode(encoding)) == "Straße\n█\n"


def test_the_no_break_space_of_a_code_page_is_read(read):
    assert read(b"a\xa0b") == "a\u00a0b"


@pytest.mark.parametrize(
    ("data", "replaced"),
    [
        (b"a\xa0\xdfe", "a\u00a0\ufffde"),
        (b"\xef\xbb\xbfa\xa0\xdfe", "a\u00a0\ufffde"),
        ("abc".encode("utf-16")[:-1], "ab\ufffd"),
    ],
)
def test_other_bytes_are_refused_unless_they_may_be_replaced(read, data, replaced):
    with pytest.raises(InvalidInput, match=r"byte \d: not UTF.*save it as UTF-8"):
        read(data)
    assert read(data, replace_undecodable=True) == replaced


def test_an_empty_a_huge_and_a_missing_file_are_refused(read, tmp_path):
    with pytest.raises(InvalidInput, match="the file is empty"):
        read("\ufeff \u200b\n".encode())
    with pytest.raises(InvalidInput, match="limit of 16 MB"):
        read(b"a" * (MAX_FILE_BYTES + 1))
    with pytest.raises(InvalidInput, match="cannot be read"):
        read_text(tmp_path / "missing")
