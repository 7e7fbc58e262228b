"""Reads and writes the files that users bring and keep. docs/formats.md describes them for users.

Each kind of file has a module: `maps` (with the package `map_text`), `scenarios`, `behaviours`,
`agents`, `replays`, `lessons` and `preferences`. The JSON files among them are parsed by
`json_text`, and checked against their schema by `documents`. Every file is written by `output`.
`gif_file` encodes animations, and `located` adds the file and the key to an error's message.
"""
