"""Write Markdown tables, and turn Markdown into one HTML page that needs no other file."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from markdown_it import MarkdownIt

_IMAGE = r'<img src="(\w+\.png)"'
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Online shielding: report</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100% }
table { border-collapse: collapse; margin: 1rem 0 }
th, td { border-bottom: 1px solid #ccc; padding: .25rem .75rem; text-align: left }
</style>
"""


def as_text(words: str) -> str:
    """Escape a user's words, such as a map's name, so that Markdown shows them as they are."""
    return re.sub(r"[^\w .,/-]|_", lambda found: f"&#{ord(found[0])};", words)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def as_html(markdown: str, folder: Path) -> str:
    """Return the Markdown as an HTML page, with its PNG images from `folder` embedded."""

    def embedded(found: re.Match[str]) -> str:
        data = base64.b64encode((folder / found[1]).read_bytes()).decode()
        return f'<img src="data:image/png;base64,{data}"'

    body = MarkdownIt("js-default").render(markdown)
    return f"{_PAGE}{re.sub(_IMAGE, embedded, body)}</html>\n"
