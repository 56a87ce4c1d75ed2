"""Sites on which a careless factor would be on the unsafe side. A 30 m pit, 6 m deep, in 12 m of clay."""

import pytest

from dashboards.safety import shortfalls
from dashboards.wording import Wording
from models.checks.factors import factors_of
from models.checks.live import courses_of
from models.checks.sheet import sheet_of
from models.readings import readings_frame
from tests.sites import day, instrument, make_site, rectangle, work
from tests.theses import found

CLAY = {
    "name": "clay",
    "bottom": 12,
    "unit_weight": "15 kN/m3",
    "E": "3 MPa",
    "k": "1e-9 m/s",
    "cu": "20 kPa",
}
HARD = CLAY | {"name": "hard", "bottom": 30, "E": "30 MPa", "k": "1e-5 m/s", "cu": "300 kPa"}
PIT, DIG = rectangle("pit", 0, 0, 30, 30), work("excavate", 0, 5, zone="pit", to_depth=6, name="dig")
GAUGES = [instrument("A", "piezometer", 5, 5, 21), instrument("B", "piezometer", 15, 15, 21)]
NARROW = 5.14 * (1 + 0.2 * 0.7) * 1.2 * 20
"""Nc·cu of a failure that keeps to the 6 m of clay under the floor."""


def site_with(**tables):
    base = {"layers": [CLAY, HARD], "zones": [PIT], "works": [DIG], "checks": {"surcharge": "10 kPa"}}
    return make_site(model={"engine": "classical"}, **base | tables)


def when_dug(name, **tables):
    site = site_with(**tables)
    return next(f for f in factors_of(site) if f.name == name).at(site, day(9).timestamp(), 0)[0]


def uplift_on(today, site, *read):
    readings = readings_frame((day(d), name, "drawdown", None, fall) for d, name, fall in read)
    return courses_of(site, site, readings, day(today))[0][0]


def test_a_strong_layer_lends_no_strength_to_the_clay_above_it_unless_the_wall_reaches_into_it():
    assert when_dug("basal_failure").factor == pytest.approx(NARROW / 100)
    keyed = when_dug("basal_failure", walls=[{"name": "wall", "zone": "pit", "depth": 15}])
    assert keyed.factor == pytest.approx(5.14 * 1.04 * 1.2 * (12 * 20 + 15 * 300) / 27 / 100)


def test_a_sector_in_clay_is_checked_beside_a_deeper_one_in_firm_ground():
    zones = [PIT, rectangle("sump", 10, 10, 14, 14)]
    works = [DIG, work("excavate", 6, 8, zone="sump", to_depth=13)]
    assert when_dug("basal_failure", zones=zones, works=works).factor == pytest.approx(NARROW / 100)


def test_a_heap_beside_the_pit_is_a_surcharge():
    zones, works = (
        [PIT, rectangle("heap", 30, 0, 40.5, 30)],
        [DIG, work("load", 7, zone="heap", pressure="80 kPa")],
    )
    assert when_dug("basal_failure", zones=zones, works=works).factor == pytest.approx(NARROW / 130)
    assert when_dug("basal_failure", zones=zones, works=works).inputs["surcharge"] == pytest.approx(40e3)


def test_a_drained_base_lifts_the_floor():
    sheet = sheet_of(site_with(layers=[CLAY], groundwater={"water_table": 0, "base": "drained"}))
    assert found(sheet, "uplift", "groundwater.base").factor == pytest.approx(90 / (12 * 9.81))


def test_an_artesian_head_measured_deep_in_a_layer_presses_on_its_roof():
    water = {"water_table": 0, "pore_pressures": [[21, f"{26 * 9.81} kPa"]]}
    assert when_dug("uplift", groundwater=water).factor == pytest.approx(90 / (17 * 9.81))
    read = uplift_on(9, site_with(groundwater=water, instruments=GAUGES), (9, "A", 2))
    assert read.now.factor == pytest.approx(90 / (15 * 9.81))


@pytest.mark.parametrize("depth", [12, 14])
def test_digging_into_a_confined_layer_needs_its_water_down_to_its_roof(depth):
    site = site_with(works=[DIG | {"to_depth": depth}])
    (planned,) = (one for one in sheet_of(site).calculations if one.check == "uplift")
    for one in (planned, uplift_on(1, site).ahead[0][2]):
        assert (one.factor, one.results["needed_drawdown"]) == pytest.approx((0, 12))


def test_a_slab_in_the_same_stage_does_not_hide_the_open_pit():
    sheet = sheet_of(site_with(works=[DIG, work("load", 6, 9, zone="pit", pressure="80 kPa", name="dig")]))
    assert [found(s, "uplift").factor * 12 * 9.81 for s in sheet.stages] == pytest.approx([90, 170])


def test_losing_the_worst_piezometer_does_not_raise_the_factor():
    site, both = site_with(instruments=GAUGES), [(6, "A", 5), (6, "B", 2)]
    for later, counted in ((5, 2), (7, 4), (4, 2), (1, 1)):
        course = uplift_on(20, site, *both, (20, "A", later))
        assert course.now.inputs["drawdown"] == pytest.approx(counted)
        assert [note.code for note in course.notes] == ["piezometer_fell_silent"]


@pytest.mark.parametrize("read", [1, 6])
def test_no_drawdown_outlasts_the_pumps_and_the_fall_is_told(read):
    lowering = {"start": day(-5), "end": day(20), "drawdowns": [[12, 3], [29, 3]]}
    works = [DIG, work("load", 60, zone="pit", pressure="0.001 kPa")]
    site = site_with(instruments=GAUGES, classical={"lowerings": [lowering]}, works=works)
    course = uplift_on(10, site, (10, "A", read))
    assert course.forecast.values[-1] == pytest.approx(90 / (12 * 9.81), rel=0.01)
    (told,) = shortfalls(site, [course], Wording("en"))
    assert ("is 0.83 today" if read == 1 else "is forecast to fall to 0.76") in told and "1.30" in told
