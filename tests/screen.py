"""The real program in a real window under Xvfb, with real key presses and clicks."""

import os
import subprocess
from contextlib import contextmanager

import psutil

from tests.support import PROGRAM, wait_for


@contextmanager
def virtual_display(size="1280x720"):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


class RunningGame:
    def __init__(self, display, arguments, folder, program=PROGRAM, env=None):
        self._env = os.environ | {"DISPLAY": display, "SDL_VIDEODRIVER": "x11"} | (env or {})
        command = [*program, *map(str, arguments)]
        self._others = self.xdotool("search", "--class", "shielded-snake").split()
        self.process = subprocess.Popen(
            command, env=self._env, cwd=folder, stderr=subprocess.PIPE, text=True
        )
        try:
            self._window = wait_for(self._find_window, "the window")
        except AssertionError:
            self.process.kill()
            raise
        wait_for(lambda: self.title() not in ("", "Shielded Snake"), "the first frame")
        self.focus()

    def focus(self):
        self.xdotool("windowfocus", "--sync", self._window)

    def _find_window(self):
        assert self.process.poll() is None, self.process.stderr.read()
        found = self.xdotool("search", "--onlyvisible", "--class", "shielded-snake").split()
        return next((window for window in found if window not in self._others), None)

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        return subprocess.run(command, env=self._env, capture_output=True, text=True).stdout.strip()

    def press(self, *keys):
        self.xdotool("key", "--delay", 40, *keys)

    def click(self, x, y):
        self.xdotool("mousemove", "--window", self._window, x, y, "sleep", 0.1, "click", 1)

    def turn_wheel(self):
        self.xdotool("mousemove", "--window", self._window, 300, 300, "click", 5)

    def resize(self, width, height):
        self.xdotool("windowsize", "--sync", self._window, width, height)

    def hide(self):
        self.xdotool("windowunmap", "--sync", self._window)

    def size(self):
        geometry = self.xdotool("getwindowgeometry", self._window)
        return tuple(map(int, geometry.split()[-1].split("x")))

    def title(self):
        return self.xdotool("getwindowname", self._window).removeprefix("Shielded Snake: ")

    def wait_for_title(self, *titles):
        wait_for(lambda: self.title() in titles, f"the title {titles}")

    def step_to(self, first, last):
        for round_ in range(first, last + 1):
            self.press("period")
            self.wait_for_title(f"paused, round {round_}", "game over")

    def workers(self):
        return workers_of(psutil.Process(self.process.pid))

    def quit(self):
        """Returns the exit status and what was written to standard error."""
        while (title := self.title()) != "quit?":
            self.press("Escape")
            wait_for(
                lambda title=title: self.title() in {"start", "lessons", "quit?"} - {title},
                "the screen below",
            )
        self.press("Return")
        errors = self.process.communicate(timeout=60)[1]
        return self.process.returncode, errors

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()


def _command_of(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def workers_of(process):
    children = process.children(recursive=True)
    return [child for child in children if "shield.worker.process" in _command_of(child)]


def all_dead(processes):
    return not any(map(_command_of, processes))
