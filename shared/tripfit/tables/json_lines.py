"""JSON Lines: an object on each line. `{"pickup": {"lat": 1}}` has a column `pickup.lat`."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from tripfit.spelling import name_key
from tripfit.tables.cells import Cells
from tripfit.tables.header import find_columns, others, wanted_keys
from tripfit.tables.source import Source
from tripfit.tables.texts import Texts

# Numbers stay as they were written, like those of any other format.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_NO_DATA = re.compile(r"\s*($|#|//|```)")
_NAMES_KEPT = 100


def read_json_lines(source: Source, blocks: Iterable[str]) -> Cells:
    """Read the blocks of a JSON Lines file. Objects may differ in which keys they have."""
    wanted = wanted_keys(source)
    names: dict[str, str] = {}  # The first spelling of each key.
    parts: dict[str, list[Texts]] = defaultdict(list)
    lines: list[int] = []
    malformed: list[bool] = []
    for batch in _batches(source, blocks):
        records = [record or {} for record in batch.values()]
        spellings: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(name for record in records for name in record):
            key = name_key(name)
            if key in wanted or len(names) < _NAMES_KEPT:
                names.setdefault(key, name)
            spellings[key].append(name)
        for key in wanted.intersection(names):
            absent = len(lines) - sum(map(len, parts[key]))
            parts[key] += [Texts.blanks(absent), _column(records, spellings[key])]
        lines.extend(batch)
        malformed.extend(record is None for record in batch.values())
    if not names and lines:
        problem = "the line is not a JSON object with keys"
        raise source.error(problem, "Write one whole object on each line", line=lines[0])
    header = list(names.values())
    positions = find_columns(source, header)
    headings = {name: header[at] for name, at in positions.items()}
    return Cells(
        columns={name: Texts.chain(parts[name_key(own)]) for name, own in headings.items()},
        headings=headings,
        others=others(header, positions.values()),
        lines=np.array(lines, np.int64),
        malformed=np.array(malformed, np.bool_),
    )


def _batches(source: Source, blocks: Iterable[str]) -> Iterator[dict[int, dict[str, str] | None]]:
    """Yield each block's records by line number, with None for a malformed line."""
    first_line = 1
    for block in blocks:
        lines = enumerate(block.split("\n"), first_line)
        batch = {line: _record(text) for line, text in lines if not _NO_DATA.match(text)}
        first_line += block.count("\n")
        if batch.get(first_line, {}) is None:
            raise source.cut_off(sign="its last line is no whole JSON object", line=first_line)
        yield batch


def _record(text: str) -> dict[str, str] | None:
    try:
        value = _DECODER.decode(text)
        return _flattened(value) if isinstance(value, dict) else None
    except (ValueError, RecursionError):
        return None


def _flattened(record: dict[str, object]) -> dict[str, str]:
    flat = {}
    for name, value in record.items():
        if isinstance(value, str):
            flat[name] = value
        elif isinstance(value, dict):
            flat.update({f"{name}.{inner}": text for inner, text in _flattened(value).items()})
        else:
            flat[name] = "" if value is None else json.dumps(value)
    return flat


def _column(records: list[dict[str, str]], spellings: list[str]) -> Texts:
    values = [""] * len(records)
    for name in spellings:
        values = [old or record.get(name, "") for old, record in zip(values, records, strict=True)]
    return Texts.of(values).trimmed()
