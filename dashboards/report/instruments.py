"""The part of a report that holds readings against predictions."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from dashboards.blocks import Block, Cell, Charts, Table, moment_cell, section, value_cell
from dashboards.charts.history import Series, at_depth, history_chart, on_log_time, sound, worst_depth
from dashboards.charts.limits import usual_terms
from dashboards.charts.marks import Chart
from dashboards.charts.profiles import profile_chart
from dashboards.wording import Wording
from models.arrays import Array
from models.instruments import Instrument
from models.quantities import Quantity
from models.readings import in_terms_of, seconds
from models.site import Site, quantities_of
from models.terms import linear_terms

_MOST_HISTORIES, _MOST_PROFILES = 40, 16
_PUMPING_TEST = timedelta(days=10)


def split_by_instrument(
    site: Site,
    readings: pd.DataFrame,
    design: pd.DataFrame,
    forecast: pd.DataFrame,
    first: Sequence[str] = (),
) -> list[Series]:
    """Every instrument, and every well that was read, with those named in `first` before the rest."""
    frames = [
        (frame, frame.groupby("instrument", sort=False).indices) for frame in (readings, design, forecast)
    ]
    names = [n for n, source in site.measured.items() if isinstance(source, Instrument) or n in frames[0][1]]
    ordered = dict.fromkeys([*(name for name in first if name in names), *names])
    return [Series(site, n, *(frame.iloc[rows.get(n, [])] for frame, rows in frames)) for n in ordered]


def shown_quantities(series: Series) -> list[Quantity]:
    """Those that were read, or else the first that the instrument gives."""
    own = quantities_of(series.site.measured[series.name])
    read = {Quantity(name).base for name in series.readings["quantity"].unique()}
    return [usual_terms(series.site, series.name, q) for q in [q for q in own if q in read] or own[:1]]


def _along(times: "pd.Series[pd.Timestamp]", values: Array, moment: pd.Timestamp) -> float:
    if not len(values):
        return np.nan
    return float(np.interp(moment.timestamp(), seconds(times), values, left=np.nan, right=np.nan))


def latest_table(all_series: list[Series], w: Wording) -> Table:
    """Each instrument's last reading beside the design for that day, and where the forecast ends."""
    rows = []
    for series in all_series:
        for quantity in shown_quantities(series):
            depth = worst_depth(series, quantity)
            offset, slope = linear_terms(series.site, series.site.measured[series.name], quantity)
            read = sound(series.readings)
            read = in_terms_of(
                series.site, read if depth is None else read[read["depth"] == depth], quantity.base
            )
            last = read.iloc[int(read["time"].argmax())] if len(read) else None
            values = [np.nan, np.nan]
            if last is not None:
                values = [
                    last["value"],
                    _along(*at_depth(series.design, quantity, depth, "design"), last["time"]),
                ]
            ends = [
                at_depth(series.forecast, quantity, depth, column)[1] for column in ("median", "low", "high")
            ]
            values += [end[-1] if len(end) else np.nan for end in ends]
            reading, design, median, *bounds = offset + slope * np.array(values)
            place = "" if depth is None else " " + w("at {depth}", depth=w.amount(depth, "length"))
            rows.append(
                [
                    Cell(series.name),
                    Cell(w.term(quantity) + place),
                    Cell(w.unit(quantity)),
                    moment_cell(None if last is None else last["time"].to_pydatetime(), w),
                    *(value_cell(value, quantity, w) for value in (reading, design, median, *sorted(bounds))),
                ]
            )
    columns = [w("Instrument"), w("Quantity"), w("Unit"), w("Last read"), w("Reading"), w("Design")]
    return Table(w("Latest readings"), [*columns, w("Final forecast"), w("Low"), w("High")], rows, wide=1)


def _history(series: Series, quantity: Quantity, w: Wording) -> Chart:
    site, chart = series.site, history_chart(series, quantity, w)
    only_wells = site.start is not None and all(work.wells for work in site.works)
    if (
        site.start
        and only_wells
        and len(series.readings)
        and series.readings["time"].max() - site.start < _PUMPING_TEST
    ):
        return on_log_time(chart, site.start, w)
    return chart


def against_predictions(all_series: list[Series], w: Wording) -> list[Block]:
    wanted = [(series, quantity) for series in all_series for quantity in shown_quantities(series)]
    casings = [
        (s, q) for s, q in wanted if q.name.startswith("DISPLACEMENT") and worst_depth(s, q) is not None
    ]
    note = w("Design is the prediction for the day of the last reading. Low and high bound the 90 % band.")
    ends = [series.forecast["time"].max() for series in all_series if series.forecast["median"].notna().any()]
    if ends:
        note += " " + w("The forecast ends on {date}.", date=w.time(max(ends)))
    fewer = ""
    if len(wanted) > _MOST_HISTORIES or len(casings) > _MOST_PROFILES:
        fewer = w("Only the instruments that most need attention are drawn. The table lists them all.")
    histories = Charts([_history(series, quantity, w) for series, quantity in wanted[:_MOST_HISTORIES]])
    profiles = Charts([profile_chart(series, q, w) for series, q in casings[:_MOST_PROFILES]], 3)
    return [
        *section(w("Readings against predictions"), latest_table(all_series, w), note=note),
        *section(w("Readings and forecasts"), histories, note=fewer),
        *section(w("Inclinometer profiles"), profiles),
    ]
