"""Forecasts scored on pits whose true ground is not the fitted model."""

import pandas as pd

from backanalysis.run import back_analyse
from backanalysis.track_record import score
from models.readings import KEY
from models.site_file import parse_site
from tests.references import multilayer_readings, multilayer_start, read_table


def test_the_four_twins_together(shared):
    scored = []
    for folder in sorted((shared / "reference/twins").glob("twin-*")):
        later = read_table(folder / "later.csv")
        site, readings = parse_site((folder / "site.toml").read_bytes()), read_table(folder / "readings.csv")
        scored.append(
            later.merge(back_analyse(site, readings, at=list(later["time"].unique())).forecast, on=KEY)
        )
        assert len(scored[-1]) == len(later)
    coverage, ratios = score(pd.concat(scored))
    assert len(scored) == 4
    assert 0.85 <= coverage <= 0.97
    assert len(ratios) == 3
    assert min(ratios.values()) >= 5


def test_the_ill_posed_calibration_is_reported_as_undetermined(shared):
    folder = shared / "reference/multilayer"
    site = multilayer_start(folder, {"lens1.kh": 3, "lens3.kh": 1 / 3, "clay1.kv": 1 / 3, "clay1.Ss": 1 / 3})
    for plain in (False, True):
        found = back_analyse(site, multilayer_readings(folder), plain=plain).summary.parameters
        assert [p.determined for p in found.values()] == [True, True, False, False]
        assert found["clay1.kv"].confounded_with == ["clay1.Ss"]
