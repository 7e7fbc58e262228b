"""A checkout has the same bytes whatever the user's git does to line ends."""

import shutil
import subprocess

import pytest

from tests.support import ROOT

FILES = [".gitattributes", ".ci/run", ".ci/set-up", "Makefile", "docker-entrypoint.sh", "main.py"]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_autocrlf_changes_neither_scripts_nor_samples(tmp_path):
    contents = {name: (ROOT / name).read_bytes() for name in FILES}
    contents |= {"tests/data/unix.txt": b"a\nb\n", "tests/data/windows.txt": b"a\r\nb\r\n"}
    for name, content in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    for command in "init", "add .", "checkout-index --all --prefix=checkout/":
        git = ["git", "-c", "core.autocrlf=true", *command.split()]
        subprocess.run(git, cwd=tmp_path, check=True, capture_output=True)
    assert {name: (tmp_path / "checkout" / name).read_bytes() for name in contents} == contents
