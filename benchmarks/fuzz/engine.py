"""One target under atheris. It goes on after a finding, and keeps the shortest input for each."""

import logging
import os
import resource
import signal
import sys
import time
import traceback
from pathlib import Path

import atheris  # type: ignore[import-untyped]

from benchmarks.fuzz.target import Target, find_target

_HANG = 3.0  # seconds of CPU for one input
_GROWTH = 100 << 10  # KiB by which one input may raise the peak of memory
_LONGEST_INPUT = 4096


class Hang(BaseException):
    """Not an `Exception`, so that no parser can take it for its own."""


def _interrupt(*_: object) -> None:
    raise Hang


def _peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


class Run:
    """It counts CPU time, so that a busy machine changes neither the effort nor what passes for a hang."""

    def __init__(self, name: str, target: Target, seconds: float, findings: Path) -> None:
        self._name = name
        self._target = target
        self._findings = findings
        self._end = time.process_time() + seconds
        self._executions = 0
        self._shortest: dict[str, int] = {}

    def execute(self, data: bytes) -> None:
        if time.process_time() > self._end:
            print(self._executions, len(self._shortest), flush=True)
            os._exit(0)
        self._executions += 1
        try:
            self._guarded(data)
        except (Exception, Hang) as error:
            self._keep(error, data)

    def _guarded(self, data: bytes) -> None:
        before = _peak_memory()
        signal.setitimer(signal.ITIMER_PROF, _HANG)
        try:
            self._target.run(data)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        if _peak_memory() > before + _GROWTH:
            raise MemoryError(f"{_peak_memory() - before} KiB more than ever before")

    def _keep(self, error: BaseException, data: bytes) -> None:
        place = traceback.extract_tb(error.__traceback__)[-1]
        key = f"{self._name}-{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
        if len(data) < self._shortest.get(key, sys.maxsize):
            self._shortest[key] = len(data)
            (self._findings / f"{key}.input").write_bytes(data)
            report = "".join(traceback.format_exception(error))
            (self._findings / f"{key}.txt").write_text(report, errors="backslashreplace")


def _options(target: Target, findings: Path, corpus: Path) -> list[str]:
    for number, seed in enumerate(target.seeds):
        (corpus / str(number)).write_bytes(seed)
    dictionary = corpus.with_suffix(".dict")
    escaped = ("".join(f"\\x{byte:02x}" for byte in word) for word in target.words or [b"0"])
    dictionary.write_text("".join(f'"{word}"\n' for word in escaped))
    return [
        *("-seed=1", "-len_control=10", f"-max_len={_LONGEST_INPUT}", f"-dict={dictionary}"),
        *(f"-artifact_prefix={findings}/", str(corpus)),
    ]


def main(name: str, seconds: float, findings: Path, corpus: Path) -> None:
    logging.disable()
    signal.signal(signal.SIGPROF, _interrupt)
    with atheris.instrument_imports(include=["analysis", "ingest", "tabesh"]):
        target = find_target(name)
        for seed in target.seeds:  # so that late imports pass neither for a hang nor for growth
            target.run(seed)
        options = _options(target, findings, corpus)
        atheris.Setup([name, *options], Run(name, target, seconds, findings).execute)
        atheris.Fuzz()


main(sys.argv[1], float(sys.argv[2]), Path(sys.argv[3]), Path(sys.argv[4]))
