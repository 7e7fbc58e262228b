"""The system's window, and full screen. Only SDL's video is started, so no sound card is needed."""

from __future__ import annotations

import os
import sys
from functools import partial

import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing.board import draw_apple
from game.ui.drawing.pen import DESIGN_SIZE
from game.ui.drawing.theme import LOOKS
from shield import InvalidInput

TITLE = "Shielded Snake"
FRAMES_PER_SECOND = 60

_open_windows: list[pygame.Window] = []


def _has_display() -> bool:
    requested_driver = os.environ.get("SDL_VIDEODRIVER")
    screens = os.environ.get("DISPLAY"), os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "linux" and not (requested_driver or any(screens)):
        return False
    try:
        pygame.display.init()
    except pygame.error:
        return False
    # Without a screen SDL quietly draws into memory, and the game would seem to hang.
    return bool(requested_driver) or pygame.display.get_driver() not in ("offscreen", "dummy")


def require_display() -> None:
    """Start SDL's video, or raise InvalidInput with advice if there is no display."""
    # Without this name, a task bar would call the window "main.py".
    os.environ["SDL_VIDEO_X11_WMCLASS"] = "shielded-snake"
    if sys.platform == "linux":
        # We draw in memory. SDL would copy that through OpenGL, which is slow without a GPU.
        # So that is turned off under X11, which sets DISPLAY, and stays on elsewhere.
        os.environ.setdefault(
            "SDL_FRAMEBUFFER_ACCELERATION", "0" if os.environ.get("DISPLAY") else "1"
        )
    if not _has_display():
        raise InvalidInput(
            "there is no display to open a window on. Set DISPLAY (over SSH: ssh -X), or play in "
            "a browser with the Docker image. `simulate`, `risk` and `replay --gif` need none."
        )


def open_window() -> pygame.Window:
    """Open a new window. Each caller gets its own, so closing one leaves the others open."""
    _drop_dead_windows()
    require_display()
    window = pygame.Window(TITLE, _usual_size(), resizable=True)
    pygame.register_quit(partial(close_window, window))
    icon = Surface((64, 64), pygame.SRCALPHA)
    draw_apple(icon, LOOKS[0].skin, Vector2(32), 64)
    window.set_icon(icon)
    _open_windows.append(window)
    return window


def _usual_size() -> tuple[int, int]:
    """Return a size that fills 85% of the desktop, but no less than `DESIGN_SIZE` if that fits."""
    desktop = pygame.display.get_desktop_sizes()[0]
    scale_that_fits = min(desktop[0] / DESIGN_SIZE[0], desktop[1] / DESIGN_SIZE[1])
    size = Vector2(DESIGN_SIZE) * min(scale_that_fits, max(1.0, 0.85 * scale_that_fits))
    return round(size.x), round(size.y)


class FullScreen:
    """Switches a window between full screen and the size and place that it had before."""

    def __init__(self, window: pygame.Window) -> None:
        self._window = window
        self._place_to_restore: Rect | None = None

    def toggle(self) -> None:
        """Enter full screen, or leave it."""
        window, desktops = self._window, pygame.display.get_desktop_sizes()
        if self._place_to_restore is None:
            self._place_to_restore = Rect(window.position, window.size)
            # A bare X server, as in the Docker image, has no window manager to do the resizing.
            if len(desktops) == 1:
                window.size, window.position = desktops[0], (0, 0)
            window.set_fullscreen(desktop=True)
        else:
            window.set_windowed()
            window.size = self._place_to_restore.size
            window.position = self._place_to_restore.topleft
            self._place_to_restore = None


def is_open(window: pygame.Window) -> bool:
    """Tell whether the window still exists. Other code may have quit pygame or its display."""
    _drop_dead_windows()
    return window in _open_windows


def close_window(window: pygame.Window) -> None:
    """Close the window if it is still open, and the display too if nobody else uses it."""
    if not is_open(window):
        return
    _open_windows.remove(window)
    window.destroy()
    caller_has_a_window = pygame.display.get_surface() is not None
    if not _open_windows and not caller_has_a_window:
        pygame.display.quit()


def _drop_dead_windows() -> None:
    """Destroy and forget the windows that SDL closed when other code quit the display.

    This must come before a new window is opened. SDL may put that at the same address in memory,
    and an old `pygame.Window` would then refer to the new window.
    """
    for window in list(_open_windows):
        try:
            _ = window.id  # This raises an error if SDL has closed the window.
        except pygame.error:
            _open_windows.remove(window)
            window.destroy()
