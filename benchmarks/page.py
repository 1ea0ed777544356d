"""How soon the page shows what has happened, with many open and one stalled, and how soon it opens a long log."""

import asyncio
import re
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import httpx
from playwright.async_api import Page, async_playwright

from benchmarks.measure import FRIDAY, Figure

PAGES, EVENTS = 50, 40
MONTHS = "run", "seven-months", "--quiet"


def page() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "months.jsonl"
        subprocess.run([FRIDAY, *MONTHS, "--in-process", "--log", log], stdout=subprocess.DEVNULL, check=True)
        command = FRIDAY, *MONTHS, "--web", "0", "--processes", "1", "--paused"
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                link = next(found[0] for line in server.stdout if (found := re.search(r"http\S+#\S+", line)))
                yield from asyncio.run(_measure(link, log))
            finally:
                server.terminate()


async def _measure(link: str, log: Path) -> list[Figure]:
    url, _, token = link.partition("/#")
    headers = {"Authorization": f"Bearer {token}"}
    async with async_playwright() as playwright, httpx.AsyncClient(base_url=url, headers=headers, timeout=60) as client:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = await browser.new_page()
        await tab.goto(link)
        await tab.get_by_label("Person").select_option("ben")
        with socket.socket() as stalled:
            await _fill(client, stalled, headers)
            beside_one = await _delays(client, tab)
        alone = await _delays(client, tab)

        await tab.goto("about:blank")
        await tab.goto(url)
        began = time.perf_counter()
        await tab.get_by_label("Open a log").set_input_files(log)
        await tab.get_by_role("status").get_by_text("Saved log").wait_for()
        opening = time.perf_counter() - began
    return [
        Figure(f"from a deed to the last of {PAGES} pages, median", 1000 * median(alone), "ms", at_most=200),
        Figure("the slowest, with or without a stalled page", 1000 * max(alone + beside_one), "ms", at_most=200),
        Figure("the median with a stalled page, against without", median(beside_one) / median(alone), "×", at_most=1.5),
        Figure("opening the log of seven-months", opening, "s", at_most=2),
    ]


async def _fill(client: httpx.AsyncClient, stalled: socket.socket, headers: dict[str, str]) -> None:
    """Run until the log is longer than the system will buffer for a page that never reads."""
    await client.post("/api/clock", json={"clock": "play", "pace": 0})
    async with client.stream("GET", "/api/events") as stream:
        async for _ in stream.aiter_bytes():
            if stream.num_bytes_downloaded > 5_000_000:
                break
    await client.post("/api/clock", json={"clock": "pause"})
    stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    stalled.connect((client.base_url.host, client.base_url.port))
    request = f"GET /api/events HTTP/1.1\r\nHost: localhost\r\nAuthorization: {headers['Authorization']}\r\n\r\n"
    stalled.sendall(request.encode())


async def _delays(client: httpx.AsyncClient, tab: Page) -> list[float]:
    """The seconds from each input until every page shows it. One page is Chromium, and the rest are bare streams."""

    async def listen(heard: asyncio.Queue[None]) -> None:
        async with client.stream("GET", "/api/events") as stream:
            async for chunk in stream.aiter_bytes():
                if b'"event": "location", "agent": "ben"' in chunk[-2000:]:
                    heard.put_nowait(None)

    queues = [asyncio.Queue[None]() for _ in range(PAGES - 1)]
    delays = []
    listeners = [asyncio.create_task(listen(each)) for each in queues]
    await asyncio.sleep(10)  # They catch up with the log so far.
    await client.post("/api/deed?as=ben", json={"deed": {"goes": "office"}})
    for count in range(EVENTS):
        await asyncio.sleep(0.25)
        for queue in queues:
            while not queue.empty():
                queue.get_nowait()
        place, label = (("unknown", "Unknown"), ("out_of_town", "Out of town"))[count % 2]
        drawn = f"() => document.querySelector('.you [aria-pressed=true]').textContent === '{label}'"
        began = time.perf_counter()
        await client.post("/api/deed?as=ben", json={"deed": {"goes": place}})
        await asyncio.gather(tab.wait_for_function(drawn), *(queue.get() for queue in queues))
        delays.append(time.perf_counter() - began)
    for listener in listeners:
        listener.cancel()
    return delays
