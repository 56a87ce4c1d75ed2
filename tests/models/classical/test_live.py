"""The live factors of a walled pit in sand, which is sealed on day 20 and loaded on day 30."""

import numpy as np
import pytest

from models.checks.live import courses_of
from models.checks.sheet import sheet_of
from models.readings import readings_frame
from tests.sites import day, instrument, make_site, rectangle, work

SITE = make_site(
    groundwater={"water_table": 1},
    layers=[
        {
            "name": "sand",
            "bottom": 30,
            "unit_weight": "19.62 kN/m3",
            "E": "30 MPa",
            "k": "1e-4 m/s",
            "phi": 30,
        }
    ],
    zones=[rectangle("pit", 0, 0, 19, 19)],
    walls=[{"name": "wall", "zone": "pit", "depth": 11, "thickness": 0.5}],
    works=[
        work("excavate", 0, 10, zone="pit", to_depth=5),
        work("load", 30, zone="pit", pressure="20 kPa", name="building"),
    ],
    instruments=[instrument("in", "piezometer", 9, 9, 8), instrument("out", "piezometer", 22, 9, 8)],
    checks={"flotation": {"sealed": day(20), "weight": "8000 kN", "adhesion": 0}},
)


def on_day(today, **drawdowns):
    readings = readings_frame((day(today), name, "drawdown", None, fall) for name, fall in drawdowns.items())
    return {course.factor.name: course for course in courses_of(SITE, SITE, readings, day(today))[0]}


def test_piping_follows_the_water_outside_the_wall_and_never_that_inside():
    read = on_day(8, out=1.0, **{"in": 6.0})
    assert read["piping"].now.factor == pytest.approx(np.pi * 7 / 2)
    assert read["quick_condition"].now.factor == pytest.approx(14 / 2)
    # The model carries the reading on, and in sand it changes it by under a millimetre.
    assert read["piping"].forecast.values[-1] == pytest.approx(np.pi * 6 / 3, rel=0.001 / 3)
    unread = on_day(8, **{"in": 6.0})["piping"]
    assert unread.now.factor == pytest.approx(np.pi * 7 / 3)
    assert [note.code for note in unread.notes] == ["piezometer_not_working"]


def test_flotation_begins_with_the_sealing_and_follows_the_water_and_the_loads():
    assert on_day(15, **{"in": 3.0})["flotation"].now is None
    flotation = on_day(25, **{"in": 3.0})["flotation"]
    assert flotation.now.factor == pytest.approx(8000 / (9.81 * 400))
    assert flotation.ahead[0][2].factor == pytest.approx((8000 + 20 * 361) / (9.81 * 400))
    assert on_day(25)["flotation"].now.factor == pytest.approx(8000 / (4 * 9.81 * 400))


def test_the_sheet_gives_flotation_before_the_building_as_well_as_after():
    factors = [one.factor for one in sheet_of(SITE).calculations if one.check == "flotation"]
    assert factors == pytest.approx(np.array([8000, 8000 + 20 * 361]) / (4 * 9.81 * 400))
