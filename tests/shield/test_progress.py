import io
import subprocess
import sys
import threading

import pytest

from shield.progress import progress_line


class Terminal(io.StringIO):
    """Standard error, on which a test can wait for a text."""

    def __init__(self):
        super().__init__()
        self._changed = threading.Condition()

    def isatty(self):
        return True

    def write(self, text):
        with self._changed:
            self._changed.notify_all()
            return super().write(text)

    def shows(self, text):
        with self._changed:
            return self._changed.wait_for(lambda: text in self.getvalue(), 60)


def use_terminal(monkeypatch):
    monkeypatch.setattr("sys.stderr", Terminal())
    return sys.stderr


def test_work_that_ends_before_the_delay_prints_nothing(capsys):
    with progress_line(lambda: "working", delay=3600):
        pass
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(("keep", "left_over"), [(False, ""), (True, "3 states")])
def test_the_line_follows_the_work_and_is_erased_or_kept(monkeypatch, keep, left_over):
    terminal = use_terminal(monkeypatch)
    states = 1
    with progress_line(lambda: f"{states} states", delay=0, keep=keep):
        assert terminal.shows("1 states")
        states = 2
        assert terminal.shows("2 states")
        states = 3
    assert terminal.getvalue().rstrip("\r").split("\r")[-1].strip() == left_over


def test_a_line_that_fails_does_not_stop_another(monkeypatch):
    terminal = use_terminal(monkeypatch)
    with progress_line(lambda: 1 / 0, delay=0), progress_line(lambda: "working", delay=0):
        assert terminal.shows("working")


PROGRAM = """
import multiprocessing, os, sys, threading
from shield.progress import progress_line

def show(text):
    described = threading.Event()
    with progress_line(lambda: described.set() or text, delay=0):
        assert described.wait(60)

show("in the parent")
multiprocessing.set_start_method("spawn")
if hasattr(os, "fork"):
    with progress_line(str, delay=3600):
        child = os.fork()
    if child == 0:
        show("in the child")
    else:
        os.waitpid(child, 0)
"""


def test_a_line_leaves_the_start_method_open_and_works_after_a_fork():
    result = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "in the parent" in result.stderr
    assert "in the child" in result.stderr or sys.platform == "win32"
