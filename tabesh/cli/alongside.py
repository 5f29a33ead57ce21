"""A second process that computes the days while a long import is still reading files.

It only saves time. What it leaves undone, also by failing, stays due for the monitor that runs afterwards.
"""

import contextlib
import multiprocessing
import sys
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path

from ingest.errors import TabeshError
from ingest.store import Store
from tabesh.locks import monitor_lock
from tabesh.station_file import load_station

_PAUSE = 0.02  # seconds


@contextlib.contextmanager
def monitor_alongside(config: Path, folder: Path) -> Iterator[None]:
    """Enter it with no database open and no thread running, which a forked process must not inherit."""
    heard, told = multiprocessing.Pipe(duplex=False)
    context = multiprocessing.get_context("fork") if sys.platform == "linux" else multiprocessing
    process = context.Process(target=_work, args=(config, folder, heard, told))
    process.start()
    try:
        yield
    finally:
        told.close()
        process.join()


def _work(config: Path, folder: Path, heard: Connection, told: Connection) -> None:
    """It ends when the pipe closes, so it cannot outlive the import."""
    from tabesh.monitor import Monitor  # with numpy, while the first rows are being read

    told.close()
    with contextlib.suppress(TabeshError, OSError, KeyboardInterrupt):
        station = load_station(config)
        with Store(folder) as store, monitor_lock(folder):
            monitor, pause = Monitor(station, store[station.id]), 0.0
            while not heard.poll(pause):
                pause = 0 if monitor.compute_some() else _PAUSE
