"""Measures a slider's step in the workbench, in headless Chromium, and the memory in use as steps go on. Linux only.

Usage: python benches/slider.py PROGRAM MODEL PARAMETER [STEPS]

The slider runs to and fro over the middle half of its range. A step lasts from its input until the browser has painted
the phase portrait, the time series and the equilibria of the new value.
"""

import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

ROUNDS = 5

STEPS = """async (slider, [first, count]) => {
    const panel = document.getElementById('solutions');
    const without = selector => new Promise(resolve => {
        const observer = new MutationObserver(look);
        function look() {
            if (panel.querySelector(selector)) return;
            observer.disconnect();
            resolve();
        }
        observer.observe(panel, {subtree: true, attributeFilter: ['class', 'aria-busy']});
        look();
    });
    const painted = () => new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)));
    const times = [];
    for (let step = first; step < first + count; step++) {
        const start = performance.now();
        slider.value = 100 + Math.abs(step % 400 - 200);
        slider.dispatchEvent(new Event('input'));
        await without('.stale');
        await painted();
        times.push(performance.now() - start);
        await without('[aria-busy=true]');
        if (panel.querySelector('.failure')) throw new Error(panel.querySelector('.failure').textContent);
    }
    return times;
}"""


def usage(pid: int) -> tuple[float, float]:
    """CPU seconds so far, and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(address: str, pid: int, parameter: str, steps: int) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.set_viewport_size({"width": 1366, "height": 700})
        page.goto(address)
        slider = page.get_by_role("slider", name=parameter, exact=True)
        slider.wait_for()
        page.locator(".claims[aria-busy=false]").wait_for(state="attached", timeout=0)
        session = page.context.new_cdp_session(page)
        processes = browser.new_browser_cdp_session()

        def cpu_seconds() -> tuple[float, float]:
            return usage(pid)[0], sum(
                it["cpuTime"] for it in processes.send("SystemInfo.getProcessInfo")["processInfo"]
            )

        print(
            "| Steps | Median ms | 95% ms | Server's CPU ms | Browser's CPU ms | Server MB | Page's heap MB | Nodes |"
        )
        print("| ---: " * 8 + "|")
        count = steps // ROUNDS
        for first in range(0, ROUNDS * count, count):
            before = cpu_seconds()
            times: list[float] = slider.evaluate(STEPS, [first, count])
            in_server, in_browser = (
                1000 * (now - then) / count for now, then in zip(cpu_seconds(), before, strict=True)
            )
            session.send("HeapProfiler.collectGarbage")
            heap, nodes = (
                session.send("Runtime.getHeapUsage")["usedSize"],
                session.send("Memory.getDOMCounters")["nodes"],
            )
            print(
                f"| {first + count} | {statistics.median(times):.0f} | {statistics.quantiles(times, n=20)[-1]:.0f} "
                f"| {in_server:.0f} | {in_browser:.0f} | {usage(pid)[1]:.1f} | {heap / 1e6:.1f} | {nodes} |",
                flush=True,
            )


def main(program: str, model: str, parameter: str, steps: str = "5000") -> None:
    with subprocess.Popen([program, "serve", model, "--no-open"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            measure(server.stdout.readline().strip(), server.pid, parameter, int(steps))
        finally:
            server.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
