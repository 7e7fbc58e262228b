"""Coverage-guided fuzzing of all readers, with `pip install atheris`. Options are libFuzzer's."""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["game", "shield"]):
    from tests.game.formats.test_formats import READERS, SAMPLES
    from tests.game.formats.test_readers_property import check_reader

NAMES = list(READERS)


def main():
    with tempfile.TemporaryDirectory() as folder:
        (corpus := Path(folder, "corpus")).mkdir()
        for index, name in enumerate(NAMES):
            (corpus / name).write_bytes(bytes([index]) + (SAMPLES / name).read_bytes())

        def read(data):
            """The first byte picks the reader."""
            name = NAMES[data[0] % len(NAMES)] if data else NAMES[0]
            check_reader(name, Path(folder, name), data[1:])

        atheris.Setup([*sys.argv, str(corpus)], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
