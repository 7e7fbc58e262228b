"""A file's kind is told from its content, whatever its name."""

import json

import pytest

from game.formats.documents import kind_of
from shield import InvalidInput
from tests.game.formats.test_formats import READERS, SAMPLES


@pytest.mark.parametrize("name", READERS)
def test_each_sample_is_known_with_and_without_its_kind(name, tmp_path):
    text, kind = (SAMPLES / name).read_text(), name.split(".")[0]
    assert kind_of(SAMPLES / name) == kind
    if kind != "map":
        text = json.dumps({key: value for key, value in json.loads(text).items() if key != "kind"})
    (path := tmp_path / "dropped").write_text(text, "utf-16")
    assert kind_of(path) == kind


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\xff", "not UTF-8"),
        (b'{"map": [', "cut short"),
        (b'{"kind": []}', "kind: expected"),
        (b'{"kind": null}', "kind: expected .*, not null"),
    ],
)
def test_what_is_no_file_of_ours_is_refused(content, message, tmp_path):
    (path := tmp_path / "dropped").write_bytes(content)
    with pytest.raises(InvalidInput, match=f"dropped: .*{message}"):
        kind_of(path)
