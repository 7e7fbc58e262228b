"""The files that users bring and keep. docs/formats.md describes each."""
