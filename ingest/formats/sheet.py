"""Any other sheet or CSV file: finds its table below the titles, and which way the dates run."""

import re
from collections.abc import Iterator

from ingest.cells.columns import Layout, read_columns
from ingest.cells.dates import is_date
from ingest.cells.numbers import is_number, is_value
from ingest.cells.rows import Row, cell, delimiter_of, head_rows, rows_of, trimmed
from ingest.cells.words import column_kind, read_heading
from ingest.file import CUT, CUT_REMEDY, File, NoTable
from ingest.formats.survey import length_size
from ingest.formats.table import read_table, sheet_channel
from ingest.formats.titles import read_titles
from ingest.raw import Channel, Values
from ingest.raw_units import is_unit

TITLE = "table"


def recognise(file: File) -> bool:
    return True


def read(file: File) -> list[Values]:
    file.typed = True
    delimiter = delimiter_of(file.head[:200])
    head = head_rows(file, delimiter)
    for at in range(len(head)):
        if (date := _named_dates(head, at)) is not None:
            return _down(file, head, at, date, delimiter)
        if _dates_across(head, at):
            return _across(file, head, at, delimiter)
    for at, (_, names) in enumerate(head):
        if (date := _unnamed_dates(head, at)) is not None:
            return _down(file, head, at, date, delimiter)
        if len(names) > 2 and (date := date_column(names)) is not None:
            return _down(file, head, at, date, delimiter)
    raise NoTable(
        file.place,
        "it is in no known format, and has no table with a heading and a column of times or dates."
        if head
        else "it is empty.",
        "For a table of your own, head it time,instrument,quantity,depth,value,unit.",
    )


def date_column(names: list[str]) -> int | None:
    kinds = [column_kind(name) for name in names]
    return next((kinds.index(kind) for kind in ("date", "hour") if kind in kinds), None)


def _is_heading(names: list[str]) -> bool:
    return len(names) > 1 and not any(map(is_date, names))


def _named_dates(head: list[Row], at: int) -> int | None:
    names = head[at][1]
    date = date_column(names) if _is_heading(names) else None
    below = [cell(cells, date) for _, cells in head[at + 1 : at + 4]]
    numbered = is_date(cell(names, (date or 0) + 1), numbered=True)
    return date if not numbered and any(is_date(text, numbered=True) for text in below) else None


def _unnamed_dates(head: list[Row], at: int) -> int | None:
    """A column of dates under a heading in another language, or under none."""
    names, below = head[at][1], [cells for _, cells in head[at + 1 : at + 3]]
    if not _is_heading(names) or not below:
        return None
    columns = [i for i in range(len(names)) if all(is_date(cell(cells, i)) for cells in below)]
    return columns[0] if len(columns) == 1 and any(is_value(text) for row in below for text in row) else None


def _down(file: File, head: list[Row], at: int, date: int, delimiter: str) -> list[Values]:
    line, names = head[at]
    last = line
    for number, under in head[at + 1 : at + 3]:
        if (
            any(re.search(r"\d", text) and not is_unit(text.strip("()[]")) for text in under)
            or len(under) < 2
        ):
            break
        if any(text.lower() in ("dry", "seco") for text in under) or (under == names):
            break
        names, last = _stacked(names, under, date), number
    rows = rows_of(file, delimiter, last + sum(name.count("\n") for name in head[at][1]) * (last == line))
    return read_table(file, (line, names), rows, date, read_titles(head[:at]), delimiter)


def _stacked(names: list[str], under: list[str], date: int) -> list[str]:
    """One heading from two rows. A name that spans several columns stands only over the first."""
    stacked, spanning = [], ""
    for i in range(max(len(names), len(under))):
        name, more = cell(names, i), cell(under, i)
        spanning = name or spanning
        if more and i != date and column_kind(name) != "hour":
            unit = more.strip("()[]")
            name = f"{spanning} ({unit})" if is_unit(unit) else f"{spanning} {more}"
        stacked.append(name)
    return stacked


def _first_date(names: list[str]) -> int:
    numbered = bool(names and column_kind(names[0]))
    return next((i for i, name in enumerate(names) if i and is_date(name, numbered)), 0)


def _dates_across(head: list[Row], at: int) -> bool:
    names, below = head[at][1], [cells for _, cells in head[at + 1 : at + 4]]
    first = _first_date(names)
    if not first or not below or any(is_number(name) and not is_date(name, True) for name in names):
        return False
    dates = sum(is_date(name, numbered=True) for name in names[first:])
    if dates < 2 and (column_kind(names[0]) not in ("instrument", "depth") or len(names) > first + 1):
        return False
    return not any(is_date(cell(cells, first)) for cells in below) and any(
        is_value(text) for cells in below for text in cells[first:]
    )


def _across(file: File, head: list[Row], at: int, delimiter: str) -> list[Values]:
    """Turns each cell into a row of a long table: date, value, depth, name, quantity and unit."""
    line, names = head[at]
    first = _first_date(names)
    kinds = {column_kind(name): i for i, name in enumerate(names[:first])}
    named = kinds.get("instrument", None if column_kind(names[0]) in ("depth", "quantity") else 0)
    dated = [i for i in range(first, len(names)) if column_kind(names[i]) != "remark" and names[i]]
    for i in [i for i in dated if not re.search(r"\d", names[i])]:
        file.note(f'The column "{names[i][:60]}" has no date, and was not read.')
        dated.remove(i)
    titles, corner = read_titles(head[:at]), read_heading(names[0])
    open_line, file.open_line = file.open_line, 0

    def rows() -> Iterator[Row]:
        places: set[int] = set()
        for number, cells in rows_of(file, delimiter, line):
            values = [cell(cells, i) for i in dated]
            if len(trimmed(cells)) > len(names) or any(map(is_date, values)):
                raise file.error(number, "the row does not fit the heading.", "Keep one table to a sheet.")
            decimals = [
                len(found[0]) if (found := re.search(r"[.,]\d*$", v)) else 0 for v in values if is_number(v)
            ]
            if number == open_line and len({*places, *decimals[:-1]}) == 1 and len({*places, *decimals}) > 1:
                file.refuse(number, CUT, CUT_REMEDY)
                continue
            places.update(decimals)
            labels = [
                cell(cells, i) for i in (kinds.get("depth"), named, kinds.get("quantity"), kinds.get("unit"))
            ]
            yield from ((number, [names[i], value, *labels]) for i, value in zip(dated, values, strict=True))

    def channel(_: int, labels: tuple[str, ...]) -> Channel:
        heading = read_heading(labels[0])
        said = {"quantity": labels[1], "unit": labels[2] or (corner.unit if named == 0 else "")}
        return sheet_channel(file, heading, said, titles)

    depth_unit = read_heading(cell(names, kinds.get("depth"))).unit or file.settings.depth_unit or "m"
    depth = (2, length_size(file, line, depth_unit))
    layout = Layout(
        6, 0, {1: "a date"}, channel, (3, 4, 5), depth=depth, delimiter=delimiter, writer="person"
    )
    return read_columns(file, rows(), layout)
