"""Follows aia's results, over Channel Access with pyepics or over HTTP, and prints a line for each.

    python3 follow.py AIA:                      # beside `aia demo`, with EPICS_CA_ADDR_LIST=127.0.0.1
    python3 follow.py http://127.0.0.1:8080
"""
import json
import queue
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple
from urllib.request import urlopen


class Result(NamedTuple):
    seq: int
    status: str
    aperture_mm: float | None  # None unless it describes the machine
    message: str


def over_channel_access(prefix: str) -> Iterator[Result]:
    import epics

    invalid = 3
    news: queue.SimpleQueue[None] = queue.SimpleQueue()
    aperture = epics.PV(prefix + "DA:X:PLUS", form="time", auto_monitor=True)
    message = epics.PV(prefix + "MESSAGE", auto_monitor=True)

    # SEQ is posted last, so the rest of its result is here by then. A later stage may still change STATUS.
    # Callbacks run on libca's thread, where no Channel Access call may be made.
    status = epics.PV(prefix + "STATUS", callback=lambda **_: news.put(None))
    seq = epics.PV(prefix + "SEQ", callback=lambda **_: news.put(None))
    while True:
        news.get()
        if all(pv.wait_for_connection() for pv in (aperture, message, status, seq)):
            reading = aperture.get_with_metadata()
            value = None if reading["severity"] == invalid else reading["value"]
            yield Result(seq.get(), status.get(as_string=True), value, message.get(as_string=True))


def over_http(url: str) -> Iterator[Result]:
    while True:
        with urlopen(url.rstrip("/") + "/api/result", timeout=30) as reply:
            result = json.load(reply)
        value = None if result["severity"] == "invalid" else result["quantities"]["da_x_plus_mm"]
        yield Result(result["seq"], result["status"], value, result["message"])
        time.sleep(0.5)


def follow(source: str) -> Iterator[str]:
    last = None
    for result in over_http(source) if source.startswith("http") else over_channel_access(source):
        if result != last:
            last = result
            aperture = "unknown" if result.aperture_mm is None else f"{result.aperture_mm:.1f} mm"
            yield f"{result.seq} {result.status}: aperture {aperture}. {result.message}"


if __name__ == "__main__":
    for line in follow(sys.argv[1] if len(sys.argv) > 1 else "AIA:"):
        print(line, flush=True)
