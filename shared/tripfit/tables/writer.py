"""Writing CSV that a spreadsheet can open safely."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from tripfit.tables.texts import Texts

Values: TypeAlias = Sequence[object] | NDArray[Any]

_BATCH_ROWS = 50_000
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")
# A spreadsheet set to another separator starts a cell after each semicolon, tab or line end too.
# An apostrophe gets one as well, so that no two texts are written alike.
_FORMULA_START = re.compile(r"^(?=[\t\r\n])|(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[-=+@'＝＋－＠])")  # noqa: RUF001
_NEEDS_CARE = r"^[^0-9A-Za-z]|[,;\"\t\r\n]"
_is_risky = re.compile(_NEEDS_CARE).search
_NUMBER_START = re.compile(r"\s*[(.,$€£]?\s*\d")


class Verbatim(str):
    """A text that must not be taken for a number or a date either, such as a phone number."""

    __slots__ = ()


def write_csv(path: Path, columns: Mapping[str, Values]) -> None:
    """Write columns of equal length as UTF-8, with None and NaN as blanks.

    Text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    from tripfit.tables.texts import Texts

    lengths = {len(values) for values in columns.values()}
    if len(lengths) != 1:
        msg = f"columns must have one length, not {sorted(lengths)}"
        raise ValueError(msg)
    with Path(path).open("wb") as file:
        file.write(csv_line(columns).encode())
        for start in range(0, lengths.pop(), _BATCH_ROWS):
            cells = [_cells(values[start : start + _BATCH_ROWS]) for values in columns.values()]
            rows = Texts.join(",", cells) if len(cells) > 1 else cells[0].sub("^$", '""')
            file.write(Texts.join("", [rows, "\n"]).to_bytes())


def _cells(values: Values) -> "Texts":
    from tripfit.tables.texts import Texts

    if isinstance(values, np.ndarray):
        if values.dtype.kind in "iuf":
            return Texts.of_numpy(values).cleared(np.isnan(values))
        values = values.tolist()
    try:
        texts = Texts.of(cast("Sequence[str]", values))
    except TypeError:
        texts = Texts.of([_spelled(value) for value in values])
    risky = texts.matches(_NEEDS_CARE)
    return texts.put(risky, Texts.of([_escaped(text) for text in texts.take(risky).to_list()]))


def _spelled(value: object) -> str:
    is_nan = isinstance(value, float | np.floating) and np.isnan(value)
    return "" if value is None or is_nan else str(value)


def csv_line(texts: Iterable[str]) -> str:
    """Return one row of texts, as `write_csv` would write it."""
    return f"{','.join(map(_escaped, texts))}\n"


def _escaped(text: str) -> str:
    is_verbatim = isinstance(text, Verbatim)
    if not is_verbatim and (not _is_risky(text) or _NEGATIVE_NUMBER.fullmatch(text)):
        return text
    text = _FORMULA_START.sub("'", text)
    if is_verbatim and _NUMBER_START.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text
