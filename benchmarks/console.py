"""Does the console stay as light after a day as in its first hour, and does a page cost samples?

A simulated clock waits for every sample, so losses are counted apart, on the wall's clock.
"""

import contextlib
import multiprocessing
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import psutil
from playwright.sync_api import Page as Tab
from playwright.sync_api import sync_playwright

from rig import load_rig, open_run
from rig._acquisition.station import connect
from rig._console.desk import Desk
from rig._console.details import Details
from rig._console.page.page import Page
from rig._console.serving import open_port, served
from rig._console.view import View

_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
_SPEED_UP, _POINT_EVERY, _WALL_SECONDS = 120.0, 300.0, 60.0
_STRETCHES = 8


@contextlib.contextmanager
def _recording(speed_up: float) -> Iterator[tuple[Desk, Tab]]:
    with contextlib.ExitStack() as stack:
        runs = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        rig = load_rig("torque-meter")
        desk = Desk(stack.enter_context(connect(rig, True, speed_up=speed_up, leading=False)), runs)
        stack.callback(desk.close)
        address, _ = stack.enter_context(served(View(desk), stack.enter_context(open_port(0))))
        chromium = stack.enter_context(sync_playwright()).chromium
        tab = chromium.launch(
            executable_path=shutil.which("chromium"), args=_FLAGS.split()
        ).new_page(viewport={"width": 1440, "height": 900})
        tab.goto(address)
        _do(desk, desk.start_rig)
        desk.set("speed", "1500")
        desk.begin(Details())
        yield desk, tab


def _do(desk: Desk, action: Callable[[], None]) -> None:
    if not desk.station.driving.tripped:
        action()
    while desk.jobs.doing:
        time.sleep(0.02)
    if trouble := desk.jobs.failure or desk.station.driving.tripped:
        raise RuntimeError(trouble)


def _take_points(desk: Desk, until: float, every: float) -> None:
    clock = desk.station.clock
    while (start := clock.now()) < until:
        _do(desk, lambda: desk.set("load", str(20 + len(desk.points) % 11 * 6)))
        while clock.now() < start + every - desk.dwell:
            time.sleep(0.02)
        _do(desk, desk.take_point)


def _day(hours: float) -> dict[str, float]:
    """Times are the processor's, for each frame, so that other work counts little."""
    spent, show = [0.0], Page._show

    def timed(page: Page) -> None:
        start = time.thread_time()
        show(page)
        spent[0] += time.thread_time() - start

    stretches = []
    with mock.patch.object(Page, "_show", timed), _recording(_SPEED_UP) as (desk, tab):
        tools = tab.context.new_cdp_session(tab)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def totals() -> Any:
            tools.send("HeapProfiler.collectGarbage")
            found = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
            frames = int(tab.locator(".beat").get_attribute("data-beat") or 0)
            return np.array([frames, spent[0], found["TaskDuration"]]), found["JSHeapUsedSize"]

        for stretch in range(1, _STRETCHES + 1):
            before, _ = totals()
            _take_points(
                desk, desk.station.origin + hours * 3600 * stretch / _STRETCHES, _POINT_EVERY
            )
            after, heap = totals()
            frames, server, browser = (after - before).tolist()
            stretches.append({
                "server_memory_MB": psutil.Process().memory_info().rss / 1e6,
                "page_memory_MB": heap / 1e6,
                "server_update_ms": server / frames * 1e3,
                "page_update_ms": browser / frames * 1e3,
            })  # fmt: skip
        found = {"hours": (desk.station.clock.now() - desk.station.origin) / 3600}
        found["points"] = len(desk.points)
    # The first stretch fills the buffers and the caches.
    for name in stretches[0]:
        found |= {f"{name}_early": stretches[1][name], f"{name}_late": stretches[-1][name]}
    return found


def _losses(seconds: float) -> dict[str, float]:
    """Meanwhile the page is reloaded, and an earlier run's report is made."""
    with _recording(1.0) as (desk, tab):
        _take_points(desk, desk.station.clock.now() + seconds / 2, 7.0)
        _do(desk, lambda: desk.finish(stop_rig=False))
        report = f"{tab.url}download/html?run={Path(str(desk.path)).name}"
        desk.begin(Details())
        tab.reload()
        if not tab.request.get(report, timeout=0).ok:
            raise RuntimeError("the report was not made")
        _take_points(desk, desk.station.clock.now() + seconds, 10.0)
        _do(desk, desk.finish)
        run, due, good = open_run(str(desk.path)), 0, 0
        for name in desk.rig.live:
            times, _, quality = run.samples(name)
            period = desk.rig.device_of(name).period
            # How far the samples have slipped from their deadlines, unmoved by one that came late.
            lag = (times - np.arange(len(times)) * period).tolist()
            due += len(times) + round(
                (statistics.median(lag[-25:]) - statistics.median(lag[:25])) / period
            )
            good += int((quality == 0).sum())
    return {"samples_due": due, "samples_lost": due - good}


def campaign(hours: float = 8.0) -> dict[str, float]:
    """Each part has a process of its own, since a process serves one console."""
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawning, max_tasks_per_child=1) as pool:
        losses = pool.submit(_losses, min(_WALL_SECONDS, max(hours * 60, 15.0))).result()
        return pool.submit(_day, hours).result() | losses
