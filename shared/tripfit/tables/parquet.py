"""Parquet. A field `lat` of a struct `pickup` is a column `pickup.lat`."""

import io
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tripfit.tables import limits
from tripfit.tables.cells import Cells
from tripfit.tables.header import find_columns, others
from tripfit.tables.source import Source, shown
from tripfit.tables.texts import Texts

_PANDAS_INDEX = "__index_level_0__"


def read_parquet(source: Source, file: io.BufferedReader) -> Cells:
    """Read only the wanted columns. Rows are numbered from 1."""
    try:
        parquet = pq.ParquetFile(file)
        limits.check_size(source, rows=parquet.metadata.num_rows)
        names = list(_leaf_names(parquet.schema_arrow))
        positions = find_columns(source, names)
        headings = {name: names[at] for name, at in positions.items()}
        table = parquet.read(list(dict.fromkeys(headings.values())), use_threads=False)
        table.validate(full=True)  # Damaged text would otherwise fail wherever it is shown.
    except MemoryError:  # Arrow's is an ArrowException too.
        raise
    except (pa.ArrowException, OSError, UnicodeError):
        raise source.cut_off(sign="it starts as Parquet but cannot be read") from None
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    zones = [getattr(table[own].type, "tz", None) for own in headings.values()]
    return Cells(
        columns={name: _texts(source, own, table[own]) for name, own in headings.items()},
        headings=headings,
        others=[it for it in others(names, positions.values()) if it != _PANDAS_INDEX],
        lines=np.arange(1, len(table) + 1),
        timezone=next(filter(None, zones), None),
    )


def _leaf_names(fields: pa.Schema | pa.StructType) -> Iterator[str]:
    for field in fields:
        if pa.types.is_struct(field.type):
            yield from (f"{field.name}.{inner}" for inner in _leaf_names(field.type))
        else:
            yield field.name


def _texts(source: Source, name: str, column: pa.ChunkedArray) -> Texts:
    try:
        return Texts.chain([_spelled(chunk) for chunk in column.chunks]).trimmed()
    except MemoryError:
        raise
    except pa.ArrowException:
        problem = f"the column {shown(name)} has the type {shown(str(column.type))}"
        raise source.error(problem, "Store it as text, numbers or timestamps") from None


def _spelled(values: pa.Array) -> Texts:
    if isinstance(values.type, pa.UuidType):
        return Texts.of([str(value or "") for value in values.to_pylist()])
    if not pa.types.is_timestamp(values.type):
        return Texts.of_arrow(values)
    times = Texts.of_arrow(values.cast(pa.timestamp("ms"), safe=False))
    # A zoned timestamp is stored in UTC, whatever zone it is shown in.
    return Texts.join("", [times, "Z"]).cleared(times.sizes() == 0) if values.type.tz else times
