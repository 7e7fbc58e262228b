"""Reads a user's text file, however it was saved.

Maps, scenarios and PRISM programs are typed in many editors on many systems. The same text may
arrive as UTF-8 or UTF-16, with a byte-order mark, with Windows line ends, or with no-break spaces
copied from a web page. Every file format reads its text through `read_text`, so that all of them
accept the same variety.
"""

from __future__ import annotations

import json
import os

from shield.errors import InvalidInput

MAX_FILE_BYTES = 16 * 2**20
"""The size of the largest file that is read. The limit stops a wrong path from filling memory."""

SPACES = "\u00a0\u2007\u2009\u202f\u3000"
"""The blanks that word processors and web pages put in for a space."""
INVISIBLE = "\u200b\u2060\ufe0f\ufeff\x1a"
"""Characters that an editor does not show, such as a zero-width space or DOS's end-of-file mark."""

_PLAIN_FORMS = dict.fromkeys(SPACES, " ") | dict.fromkeys(INVISIBLE, "")


def read_text(path: str | os.PathLike[str], *, replace_undecodable: bool = False) -> str:
    """Return the text of a file, with each kind of line end turned into a line feed.

    Args:
        path: The file to read. It may be in UTF-8, UTF-16 or UTF-32.
        replace_undecodable: If true, bytes that are not valid in the file's encoding become the
            replacement character U+FFFD, and are no error. This suits a format in which only the
            comments may go beyond ASCII: they can then be in any Windows code page.

    Raises:
        InvalidInput: The file cannot be opened or decoded, is too large, or is empty. The message
            does not name the file, so the caller should add its name.
    """
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InvalidInput(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InvalidInput(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    text = _with_plain_line_ends(_decode(data, replace_undecodable))
    if not plain_spaces(text).strip():
        raise InvalidInput("the file is empty")
    return text


def plain_spaces(text: str) -> str:
    """Return the text with an ordinary space for each of `SPACES`, and without `INVISIBLE`."""
    for odd, plain in _PLAIN_FORMS.items():
        text = text.replace(odd, plain)
    return text


def _decode(data: bytes, replace_undecodable: bool) -> str:
    """Turn the bytes of a file into text, as `read_text` describes."""
    # Nothing in this function of the standard library is special to JSON. It goes by the
    # byte-order mark, or else by the zero bytes that UTF-16 and UTF-32 give to an ASCII character.
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        failure = error
    # We do not guess a Windows code page. But the byte A0 is the no-break space in all of them.
    if encoding == "utf-8" and data.replace(b"\xa0", b" ").isascii():
        return data.decode("latin-1")
    if not replace_undecodable:
        raise InvalidInput(
            f"byte {failure.start}: not {failure.encoding.upper()} text, or cut short; "
            "save it as UTF-8"
        )
    if encoding.startswith("utf-8"):
        # The handler "surrogateescape" turns a stray byte A0 into U+DCA0, so we can find it again.
        text = data.decode(encoding, "surrogateescape").replace("\udca0", "\u00a0")
        # The other stray bytes are put back and decoded again, which turns them into U+FFFD.
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    return data.decode(encoding, "replace")


def _with_plain_line_ends(text: str) -> str:
    """Turn the line ends of Windows (CR LF), old Macs (CR) and double conversions into LF."""
    # A regular expression would be shorter, but takes seconds over millions of lines.
    while "\r\r" in text:
        text = text.replace("\r\r", "\r")
    return text.replace("\r\n", "\n").replace("\r", "\n")
