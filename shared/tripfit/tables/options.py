"""What a program wants from a table, and what a user can say about the file."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

from tripfit.errors import InputError
from tripfit.tables.undated import midnight_ms
from tripfit.times import check_timezone

DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
RepeatedHour: TypeAlias = Literal["first", "second"]


@dataclass(frozen=True, slots=True)
class Column:
    """A column to look for: by `name`, else by the first of its `aliases` that the file has.

    Case, spaces and punctuation in names do not count. The names in `maybe` could mean something
    else. One is taken if the column is required, or if a cell matches the pattern `sign`;
    otherwise it is only suggested. A column is not required of a file that has the one `unless`.
    """

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    maybe: tuple[str, ...] = ()
    sign: str | None = None
    unless: str | None = None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file leaves open. Each field is a command-line option.

    `columns` maps our name of a column to the file's, or to "" to ignore an optional column.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    timezone: str | None = None
    repeated_hour: RepeatedHour | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False
    date: str | None = None

    def __post_init__(self) -> None:
        _check_choice("--date-order", self.date_order, get_args(DateOrder))
        _check_choice("--repeated-hour", self.repeated_hour, get_args(RepeatedHour))
        if self.timezone is not None:
            check_timezone("--timezone", self.timezone)
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.date is not None:
            midnight_ms(self.date)


def _check_choice(option: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        msg = f"{option} is {value!r}. Use one of {', '.join(choices)}."
        raise InputError(msg)


def _check_encoding(name: str) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=name)
    except (LookupError, ValueError):
        msg = f"--encoding is {name!r}, which is no known encoding. Use a name like cp1252."
        raise InputError(msg) from None
