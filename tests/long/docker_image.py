"""Builds the Dockerfile and plays it from a browser, without a Docker engine.

Run it as root on Debian with buildah, debootstrap, chromium, chromium-driver, xvfb, xdotool and
`pip install selenium`. It uses the ports 5900 and 6080 of this machine.
"""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

from game.formats.replays import load_replay
from tests.long.debian import base_image, buildah, certificates, container_of
from tests.screen import RunningGame, all_dead, virtual_display
from tests.support import ROOT, wait_for

IMAGE = "localhost/shielded-snake"
LESSON = "play", "--scenario", "recalculation", "--no-shield", "--record", "."


def build():
    buildah(
        *("bud", "--pull-never", "--build-arg", f"BASE={base_image()}"),
        *certificates("--build-arg"),
        *("-t", IMAGE, ROOT),
    )


def megabytes(container):
    size = buildah("run", "--user", "0", container, "--", "du", "-sxb", "--exclude=/proc", "/")
    return int(size.split()[0]) // 10**6


def run_command(container, data, *options):
    """`buildah run` ignores the entry point, so it is read from the image."""
    entry = json.loads(buildah("inspect", "--type", "image", IMAGE))["OCIv1"]["config"][
        "Entrypoint"
    ]
    return ["buildah", "run", "--volume", f"{data}:/data", *options, container, "--", *entry]


@contextmanager
def served(command):
    """The link and the entry point's process. Whatever is left of it is killed afterwards."""
    process = psutil.Popen(
        [*command, *LESSON], stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    link = next(found[0] for line in process.stderr if (found := re.search(r"http://\S+", line)))
    wait_for(_port_is_open, "noVNC")
    try:
        yield link, next(each for each in process.children(recursive=True) if each.name() == "tini")
    finally:
        if process.poll() is None:
            for child in process.children(recursive=True):
                child.kill()
        process.wait()


def _port_is_open():
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", 6080)) == 0


@contextmanager
def browser(link):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    quiet = "background-networking", "component-update", "sync", "quic", "gpu"
    for flag in (
        "headless",
        "no-first-run",
        "window-size=1400,900",
        *(f"disable-{q}" for q in quiet),
    ):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as page:
        page.get(link)
        yield page


def is_connected(page):
    return "noVNC_connected" in page.find_element(By.TAG_NAME, "html").get_attribute("class")


def check_browser(command, data):
    with served(command) as (link, entry):
        with browser(re.sub("password=.*", "password=wrong", link)) as page:
            status = page.find_element(By.ID, "noVNC_status")
            wait_for(
                lambda: "Authentication fail" in status.get_attribute("textContent"), "a refusal"
            )
            assert not is_connected(page)
        print("a wrong password is refused")
        with browser(link) as page:
            wait_for(lambda: is_connected(page), "the connection")
            time.sleep(5)
            page.find_element(By.TAG_NAME, "canvas").click()
            for key in Keys.ARROW_DOWN, *".....":
                ActionChains(page).send_keys(key).pause(0.5).perform()
            page.save_screenshot(Path(tempfile.gettempdir(), "shielded-snake-browser.png"))
        family = [entry, *entry.children(recursive=True)]
        assert {each.uids().effective for each in family} == {1000}
        started = time.monotonic()
        entry.send_signal(signal.SIGTERM)
        wait_for(lambda: all_dead(family), "the container to stop")
        print(f"no process is root's; all ended {time.monotonic() - started:.2f} s after SIGTERM")
    assert load_replay(data / "game-001.json").rounds[4].moves[0] == "down"
    print("the snake turned as the browser's key said")
    with served(command) as (second_link, _):
        assert second_link != link
    print("the next start has another password")


def check_host_display(container, data):
    with virtual_display() as display:
        sockets = "--volume", "/tmp/.X11-unix:/tmp/.X11-unix", "--env", f"DISPLAY={display}"
        with RunningGame(display, LESSON, data, run_command(container, data, *sockets)) as game:
            game.wait_for_title("paused, round 0")
            game.press("Down")
            game.step_to(1, 5)
            assert game.quit()[0] == 0
    assert load_replay(data / "game-002.json").rounds[4].moves[0] == "down"
    print("with DISPLAY it plays on the host's X server")


def check_commands(command, data):
    risk = subprocess.check_output([*command, "risk", "gridworld", "--engine", "storm", "--json"])
    assert json.loads(risk)["allowed"] == ["down"]
    small = "--seeds", "1", "--episodes", "2", "--games", "1", "--moments", "1"
    subprocess.check_call([*command, "reproduce", "--out", "results", *small])
    assert (data / "results" / "report.md").stat().st_uid == 1000
    print("Storm answers, and reproduce writes into the mounted folder")


def main():
    build()
    with tempfile.TemporaryDirectory() as folder, container_of(IMAGE) as container:
        print(f"the image holds {megabytes(container)} MB")
        (data := Path(folder, "data")).mkdir()
        data.parent.chmod(0o755)
        data.chmod(0o777)
        check_browser(run_command(container, data), data)
        check_host_display(container, data)
        check_commands(run_command(container, data), data)


if __name__ == "__main__":
    main()
