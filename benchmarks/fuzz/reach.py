"""Runs a corpus under coverage.py, and prints how many statements of its parser ran, and of how many."""

import logging
import sys
from contextlib import suppress
from pathlib import Path

from coverage import Coverage

from benchmarks.fuzz.target import find_target

_ROOT = Path(__file__).parents[2]


def main(name: str, corpus: Path) -> None:
    logging.disable()
    coverage = Coverage(data_file=None, include=[f"{_ROOT}/*"], omit=[f"{_ROOT}/.*"], config_file=False)
    with coverage.collect():
        target = find_target(name)
        for path in corpus.iterdir():
            with suppress(Exception):  # the fuzzer has reported it
                target.run(path.read_bytes())
    ran = total = 0
    for path in (path for pattern in target.code.split() for path in sorted(_ROOT.glob(f"{pattern}.py"))):
        _, statements, _, missed, ranges = coverage.analysis2(str(path))
        ran, total = ran + len(statements) - len(missed), total + len(statements)
        if missed:
            print(f"{name} did not reach {path.relative_to(_ROOT)}: {ranges}", file=sys.stderr)
    print(ran, total)


main(sys.argv[1], Path(sys.argv[2]))
