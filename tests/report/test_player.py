import base64
import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import scirs.report
from scirs.report.player import player

TIMES = [0, 10, 20, 1_500_000]
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture
def pictures():
    pixels = np.full((len(TIMES), 20, 30, 3), 255, np.uint8)
    pixels[:, :5] = (0, 0, 255)
    for index in range(len(TIMES)):
        pixels[index, 10:15, 5 * index : 5 * index + 5] = (255, 0, 0)
    return pixels


@pytest.fixture
def gif(pictures, tmp_path):
    first, *rest = map(Image.fromarray, pictures)
    first.save(tmp_path / "a.gif", save_all=True, append_images=rest, duration=100)
    return tmp_path / "a.gif"


def decode(url):
    return Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("RGBA")


def test_each_frame_over_the_backdrop_is_the_original(gif, pictures):
    html = str(player(gif, TIMES, "flu"))
    backdrop = decode(re.search(r"url\((.*?)\)", html)[1])
    frames = json.loads(re.search(r"json\">(.*)</script>", html)[1])
    for url, picture in zip(frames, pictures, strict=True):
        shown = Image.alpha_composite(backdrop, decode(url))
        np.testing.assert_array_equal(shown.convert("RGB"), picture)


def test_the_label_is_escaped(gif):
    html = player(gif, TIMES, '"><b>{x}')
    assert "<b>" not in html
    assert html.count("&#34;&gt;&lt;b&gt;{x}") == 2


def test_times_must_match_the_frames(gif):
    with pytest.raises(ValueError, match="times has 3 entries, but the GIF has 4"):
        player(gif, TIMES[:3], "flu")


VIEWER = """
addEventListener("load", async () => {
  const [a, b] = document.querySelectorAll(".player"), log = [];
  const part = (tag, figure = a) => figure.querySelector(tag);
  const note = async (wait) => {
    await new Promise((done) => setTimeout(done, wait));
    const frame = JSON.parse(part("script").textContent).indexOf(part("img").src);
    log.push([part("button").textContent, part("output").textContent, frame]);
  };
  part("button").click(); await note(150);
  part("button").click(); await note(500);
  part("input").value = 2; part("input").dispatchEvent(new Event("input")); await note(500);
  part("button").click(); await note(500);
  part("button").click(); await note(50);
  log.push(part("output", b).textContent, part("img", b).naturalWidth);
  document.title = JSON.stringify(log);
});
"""


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_it_plays_pauses_and_seeks_in_a_browser_without_a_network(gif, tmp_path):
    script = Path(scirs.report.__file__).with_name("player.js").read_text()
    players = str(player(gif, TIMES, "one") + player(gif, TIMES, "two"))
    page = tmp_path / "page.html"
    page.write_text(f"<!doctype html><title></title>{players}<script>{script}{VIEWER}</script>")
    options = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path / 'profile'}",
        "--virtual-time-budget=5000",
        "--dump-dom",
    ]
    dom = subprocess.check_output([BROWSER, *options, page.as_uri()], text=True, timeout=120)
    assert json.loads(re.search("<title>(.*?)</title>", dom)[1]) == [
        ["Pause", "t = 10", 1],
        ["Play", "t = 10", 1],
        ["Play", "t = 20", 2],
        ["Play", "t = 1500000", 3],  # it stops at the end,
        ["Pause", "t = 0", 0],  # and starts again from the beginning
        "t = 0",
        30,
    ]
