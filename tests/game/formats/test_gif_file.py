"""The streamed GIF shows exactly its frames, and holds only a few of them at a time."""

import weakref

import numpy as np
import pytest
from PIL import Image, ImageSequence

from game.formats.gif_file import write_gif_file


def palette_of(count):
    colours = np.array([(n % 8 * 32, n // 8 % 8 * 32, n // 64 * 64) for n in range(count)], "uint8")
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.tobytes())
    return palette, colours


@pytest.mark.parametrize("count", [3, 256])
def test_every_frame_comes_back_pixel_for_pixel(count, tmp_path):
    (palette, colours), rng = palette_of(count), np.random.default_rng(0)
    frames = [colours[rng.integers(count, size=(60, 80))] for _ in range(2)]
    frames += [frames[-1].copy(), frames[-1].copy(), frames[-1].copy()]
    frames[3][10:20:2, 30:50:3] = colours[1]
    write_gif_file(tmp_path / "a.gif", map(Image.fromarray, frames), palette, 25)
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.info["loop"] == 0
        shown = [(f.convert("RGB"), f.info["duration"]) for f in ImageSequence.Iterator(gif)]
    assert np.array_equal([np.asarray(frame) for frame, _ in shown], frames)
    assert [duration for _, duration in shown] == [40, 40, 40, 40, 2000]


def test_frames_are_let_go_and_a_failure_leaves_no_file(tmp_path):
    drawn = []

    def frames():
        for _ in range(20):
            assert sum(frame() is not None for frame in drawn) <= 1
            drawn.append(weakref.ref(frame := Image.new("RGB", (8, 8))))
            yield frame
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_gif_file(tmp_path / "a.gif", frames(), palette_of(3)[0], 25)
    assert list(tmp_path.iterdir()) == []
