"""`make run` and `make test` on a Debian that has only Python and make.

Run it as root on Debian with buildah, debootstrap, xvfb and xdotool. It checks the last commit.
Arguments name the checks to run; the default is all three.
"""

import subprocess
import sys
import tempfile
from contextlib import contextmanager

from tests.long.debian import base_image, buildah, certificates, container_of
from tests.screen import RunningGame, virtual_display
from tests.support import ROOT

NOBODY = "65534"
A_FEW_TESTS = "PYTEST_ADDOPTS=tests/test_wheel.py tests/shield/engines/test_cases.py"


@contextmanager
def bare_machine(user):
    """The start of a command that runs in a fresh checkout there."""
    with container_of(base_image()) as container, tempfile.NamedTemporaryFile() as checkout:
        install = "apt-get install -y -qq --no-install-recommends python3 make ca-certificates"
        script = f"apt-get update -qq && {install} 2>&1 && rm -r /var/lib/apt/lists/*"
        buildah("run", container, "--", "sh", "-c", f"{script} && install -d -o {user} /snake")
        subprocess.check_call(["git", "-C", ROOT, "archive", "-o", checkout.name, "HEAD"])
        buildah("add", "--chown", user, container, checkout.name, "/snake")
        yield [
            *("buildah", "run", "--user", user, "--workingdir", "/snake", *certificates("--env")),
            *("--volume", "/tmp/.X11-unix:/tmp/.X11-unix", container, "--", "env", "HOME=/tmp"),
        ]


def run(*command):
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    print(output := done.stdout.decode(), flush=True)
    return done.returncode, output


def check_run():
    with virtual_display() as display, bare_machine("0") as inside:
        # Without a display, so that the wait for the window does not include the install.
        _, output = run(*inside, "make", "run")
        assert "Installing the system packages python3.11-venv libatomic1" in output
        with RunningGame(display, [], ROOT, [*inside, f"DISPLAY={display}", "make", "run"]) as game:
            game.press("Return")
            game.wait_for_title("playing")
            assert game.workers()
            assert game.quit() == (0, "")
    print("make run set itself up and played, with Storm")


def check_test():
    with bare_machine("0") as inside:
        status, output = run(*inside, "make", "test")
    assert "Installing the system packages xvfb xdotool" in output
    assert (status, "skipped" in output) == (0, False)
    print("make test set itself up and passed, with nothing skipped")


def check_without_root():
    with bare_machine(NOBODY) as inside:
        status, output = run(*inside, A_FEW_TESTS, "make", "test")
        assert (status, "window tests need Xvfb and xdotool" in output) == (0, True)
        status, output = run(*inside, A_FEW_TESTS, "bash", ".ci/run")
        assert (status, "may not be skipped" in output) == (2, True)
        status, output = run(*inside, ".venv/bin/python", "main.py", "risk", "gridworld")
        assert (status, "Using the numpy engine" in output) == (0, True)
    print("without root the game runs, and window tests are skipped with the reason, but not in CI")


CHECKS = {"run": check_run, "test": check_test, "without-root": check_without_root}

if __name__ == "__main__":
    for name in sys.argv[1:] or CHECKS:
        CHECKS[name]()
