"""Any sheet with a column of depths and the columns A0 and A180, and perhaps B0 and B180."""

import re
from dataclasses import replace

from ingest.cells.dates import Dates
from ingest.cells.rows import Row, cell, delimiter_of, head_rows, rows_of, trimmed
from ingest.cells.words import column_kind, read_heading, unguarded
from ingest.file import File
from ingest.formats.survey import Survey, length_size, read_survey, stated_number
from ingest.formats.titles import read_titles
from ingest.raw import NO_TIME, Values
from ingest.raw_units import is_unit

TITLE = "inclinometer sheet"
_FACES = [
    rf"(face|cara|lectura)?{axis}({side})(mm)?"
    for axis in "ab"
    for side in (r"0°?|\+|positive", r"180°?|-|−|negative")
]


def recognise(file: File) -> bool:
    return _header(file) is not None


def read(file: File) -> list[Values]:
    file.check_small()
    file.typed = True
    header = _header(file)
    assert header is not None
    (line, names), above, delimiter = header
    titles, settings = read_titles(above), file.settings
    kinds = {column_kind(name): i for i, name in reversed(list(enumerate(names)))}
    if "depth" not in kinds:
        raise file.error(line, "no column is headed depth.", "Head the column of depths so.")
    faces, rows = _faces(names), list(rows_of(file, delimiter, line))
    units = [
        read_heading(name).unit or (re.findall(r"_(mm|ft|feet)$", name.lower()) or [""])[0] for name in names
    ]
    if rows and all(is_unit(text.strip("()[] ")) for text in rows[0][1] if text.strip()):
        stated = rows.pop(0)[1]
        units = [unit or cell(stated, i).strip("()[]") for i, unit in enumerate(units)]
    unit = units[faces[0] or 0] or titles.unit or settings.unit
    constant = stated_number(file, None, titles.constant, "the constant") if titles.constant else None
    constant = None if units[faces[0] or 0] else constant or settings.probe_constant
    if not (unit or constant):
        remedy = (
            'Set probe_constant = 20000 or the like; or unit = "mm" if they are lengths over the interval.'
        )
        raise file.error(line, "the readings have no unit.", remedy)
    survey = Survey(
        hole="",
        time=(NO_TIME, 0),
        rows=(),
        depth_size=length_size(file, line, units[kinds["depth"]] or settings.depth_unit or "m"),
        constant=constant,
        size=1.0 if constant else length_size(file, line, unit or ""),
        delimiter=delimiter,
    )
    parts: dict[tuple[str, str], list[Row]] = {}
    date = kinds.get("date", kinds.get("hour"))
    for number, cells in rows:
        if len(trimmed(cells)) > len(names):
            raise file.error(number, "the row has more cells than the heading.", "Look for a decimal comma.")
        when = f"{cell(cells, date)} {cell(cells, kinds.get('hour') if 'date' in kinds else None)}"
        hole = unguarded(cell(cells, kinds.get("instrument"))) if "instrument" in kinds else titles.instrument
        key = hole, when if date is not None else titles.date and f"{titles.date} {titles.hour}"
        parts.setdefault(key, []).append((number, [cell(cells, i) for i in (kinds["depth"], *faces)]))
    times = _times(file, [(part[0][0], when) for (_, when), part in parts.items()])
    surveys = [
        replace(survey, hole=hole or file.sheet or "casing", time=time, rows=part)
        for ((hole, _), part), time in zip(parts.items(), times, strict=True)
    ]
    return [values for survey in surveys for values in read_survey(file, survey)]


def _times(file: File, written: list[tuple[int, str]]) -> list[tuple[int, int]]:
    if not any(text for _, text in written):
        return [(NO_TIME, 0)] * len(written)
    dates = Dates(file)
    dates.add([row for row, _ in written], [text for _, text in written])
    times, offsets = dates.finish()
    if (times == NO_TIME).any():
        raise file.error(file.refusals[-1].row, "the survey's date cannot be read.", "Correct it.")
    return list(zip(times.tolist(), offsets.tolist(), strict=True))


def _header(file: File) -> tuple[Row, list[Row], str] | None:
    if not any(re.search(r"a[ _]?(180|-|−|negative)", line, re.I) for line in file.opening):
        return None
    delimiter = delimiter_of(file.head[:200])
    head = head_rows(file, delimiter, 60)
    at = next((i for i, (_, cells) in enumerate(head) if None not in _faces(cells)[:2]), None)
    return None if at is None else (head[at], head[:at], delimiter)


def _faces(names: list[str]) -> list[int | None]:
    plain = [re.sub(r"[(\[].*|[\s_]", "", name.lower()) for name in names]
    return [next((i for i, name in enumerate(plain) if re.fullmatch(face, name)), None) for face in _FACES]
