"""Tables of known content, as text, a growing file or a sheet. No row may be silently lost or misread."""

import re
from contextlib import suppress
from datetime import datetime
from xml.sax.saxutils import escape

from benchmarks.fuzz.files import TEXT, pages, scratch, with_rows
from benchmarks.fuzz.tables import SEEDS, Choices, Table, make_table, make_text
from benchmarks.fuzz.target import Target
from ingest.errors import TabeshError
from ingest.files.reading import read_file


def _read(table: Table, content: bytes) -> None:
    with scratch() as path, suppress(TabeshError):
        path.write_bytes(content)
        runs = list(read_file(path, table.source()))
        table.check(
            (row for run in runs for row in zip(run.stamps, *run.values.values(), strict=True)),
            {refusal.line for run in runs for refusal in run.refused},
        )


def _read_text(choose: Choices) -> None:
    _read(*make_text(choose))


def _read_sheet(choose: Choices) -> None:
    def cell(text: str) -> str:
        if re.fullmatch(r"-?[1-9][0-9]*|-?[0-9]+\.[0-9]+", text):
            return f"<c><v>{text}</v></c>"
        return f'<c t="inlineStr"><is><t>{escape(text)}</t></is></c>'

    table = make_table(choose)
    rows = "".join(f"<row>{''.join(map(cell, line.cells))}</row>" for line in table.lines)
    _read(table, with_rows(rows.encode(), alone=True))


def _read_growing(choose: Choices) -> None:
    shares = sorted(choose.of(range(256)) / 256 for _ in range(2))
    table, text = make_text(choose)
    read: list[tuple[datetime, float, float]] = []
    reasons = []
    with scratch() as path:
        source, cursor = table.source(path=str(path)), {}
        for share in *shares, 1:
            path.write_bytes(text[: int(share * len(text))])
            for page in pages(source, cursor):
                read += [(r.time, r.values["ghi"], r.values["dhi"]) for r in page.readings if r.time]
                reasons += [refusal.reason for refusal in page.refused]
    if not any(mark.get("error") for mark in cursor.get("files", {"": {"error": True}}).values()):
        table.check(read, set(map(int, re.findall(r", line (\d+):", " ".join(reasons)))))


def _run(data: bytes) -> None:
    choose = Choices(data)
    choose.of([_read_text, _read_text, _read_growing, _read_sheet])(choose)


ROWS = Target(_run, TEXT, SEEDS)
