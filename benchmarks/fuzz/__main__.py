"""``python -m benchmarks.fuzz [NAME...]`` prints a Markdown table. It needs atheris and coverage."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.fuzz.target import MODULES, SECONDS


def _run(module: str, *arguments: object) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", f"benchmarks.fuzz.{module}", *map(str, arguments)]
        environment = os.environ | {"TMPDIR": folder}
        return subprocess.run(command, capture_output=True, errors="replace", env=environment, check=True)


def fuzz(name: str, seconds: float, findings: Path, corpus: Path) -> bool:
    """Prints the target's row, and says whether nothing was found. A fuzzer ends its process."""
    corpus.mkdir(parents=True, exist_ok=True)
    try:
        executions, found = map(int, _run("engine", name, seconds, findings, corpus).stdout.split()[-2:])
        reach = _run("reach", name, corpus)
    except subprocess.CalledProcessError as error:
        print(f"| `{name}` | | | | the process ended |\n{error.stderr[-3000:]}", flush=True)
        return False
    ran, total = map(int, reach.stdout.split()[-2:])
    print(reach.stderr, end="", file=sys.stderr)
    print(
        f"| `{name}` | {seconds:g} | {executions:,} | {ran / total:.0%} of {total:,} | {found} |", flush=True
    )
    return not found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(MODULES))
    parser.add_argument("--seconds", type=float, help="of CPU for each target (default: by its size)")
    parser.add_argument("--corpus", type=Path, help="a folder that keeps the inputs from one run to the next")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(MODULES):
        parser.error(f"there is no target {', '.join(unknown)}")
    findings = Path(tempfile.mkdtemp(prefix="tabesh-findings-"))
    print("| Target | Seconds | Executions | Statements | Findings |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        corpora = arguments.corpus or Path(scratch)
        clean = [
            fuzz(name, arguments.seconds or SECONDS[name], findings, corpora / name)
            for name in arguments.names or MODULES
        ]
    if not all(clean):
        sys.exit(f"The inputs and their tracebacks are in {findings}.")
    findings.rmdir()


main()
