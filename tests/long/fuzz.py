"""Feed mutated files to the readers, and fail if one of them raises an unexpected error.

The fuzzer starts from the samples of version 1, and is guided by the code that each file reaches.
It needs `pip install atheris`, takes the options of libFuzzer, and runs until it is stopped:

    python -m tests.long.fuzz -max_total_time=600
"""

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
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for index, name in enumerate(NAMES):
            (corpus / name).write_bytes(bytes([index]) + (SAMPLES / name).read_bytes())

        def read(data):
            """Let the first byte choose the reader, and give it the other bytes as a file."""
            name = NAMES[data[0] % len(NAMES)] if data else NAMES[0]
            check_reader(name, Path(folder, name), data[1:])

        atheris.Setup([*sys.argv, str(corpus)], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
