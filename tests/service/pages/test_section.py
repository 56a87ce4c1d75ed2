"""A propped pit through the command, the routes, the pages and the reports."""

import io
import json

import pandas as pd
import pytest
import tomlkit
from pypdf import PdfReader

from models.engine import predict
from models.parameters import with_values
from models.readings import request_at, to_csv
from models.site_file import parse_site
from tests.sections import propped_pit
from tests.sites import day

TRIGGER = {
    "name": "prop load",
    "instruments": "LC-*",
    "quantity": "prop_load",
    "above": {"amber": "35 t", "red": "2 MN"},
}
TEXT = tomlkit.dumps(
    {"format": 1, "id": "pit", "name": "Synthetic propped pit", "timezone": "UTC", "synthetic": True}
    | {"model": {"engine": "section"}, "section": {"refinement": 0.5, "extent": 60}}
    | propped_pit()
    | {"fit": [{"parameter": "upper.EA"}], "triggers": [TRIGGER]}
)


@pytest.fixture(scope="module")
def readings():
    """The upper props are a third as stiff as designed."""
    site = parse_site(TEXT)
    request = request_at(site, [day(n) for n in range(1, 9)])
    request = request[request["instrument"].isin(["LC-1", "BF-1"])]
    return to_csv(
        request.assign(value=predict(with_values(site, {"upper.EA": 2e9 / 3}), request)), site.zone_info
    )


def words_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())


def test_a_fit_finds_the_stiffness_of_a_prop_and_the_command_uses_it(plomada, tmp_path, readings):
    (tmp_path / "site.toml").write_text(TEXT)
    (tmp_path / "readings.csv").write_text(readings)
    fitted = plomada("fit", "site.toml", "readings.csv", "--out", "fit")
    assert fitted.returncode == 0, fitted.stderr
    stiffness = json.loads((tmp_path / "fit/fit.json").read_text())["parameters"]["upper.EA"]
    assert stiffness["unit"] == "kN" and stiffness["low"] < 2e6 / 3 < stiffness["high"] < 2e6
    assert "Flow net" in words_of(tmp_path / "fit/report.pdf")

    done = plomada(
        "section", "site.toml", "--fit", "fit", "--at", "2026-03-10", "--report", "a.pdf", "--language", "es"
    )
    assert done.returncode == 0 and "The elastic answer is then unsafe" in done.stderr
    table = (
        pd.read_csv(io.StringIO(done.stdout))
        .fillna({"part": ""})
        .set_index(["part", "quantity"])
        .sort_index()
    )
    last_read = pd.read_csv(io.StringIO(readings)).query("instrument == 'LC-1'")["value"].iloc[-1]
    assert table.loc[("upper", "prop_load"), "value"].item() == pytest.approx(last_read, rel=0.05)
    assert table.loc[("", "floor_depth"), "value"].item() == 4
    assert table.loc[("wall", "moment"), "depth"].iloc[[0, -1]].tolist() == [0, 16]
    assert all(words in words_of(tmp_path / "a.pdf") for words in ("Red de flujo", "Momento flexionante"))


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (TEXT, ("--at", "2020-01-01"), "nothing has been done by then"),
        (TEXT.partition("[model]")[0], (), "no section to solve"),
    ],
    ids=["too early", "another engine"],
)
def test_the_command_says_why_it_cannot(plomada, tmp_path, text, options, said):
    (tmp_path / "site.toml").write_text(text)
    done = plomada("section", "site.toml", *options)
    assert done.returncode == 2 and said in done.stderr and not done.stdout


def test_a_prop_load_raises_its_alert_and_the_pages_show_the_section(client, read, readings):
    client.put("/api/v1/sites/pit", content=TEXT).raise_for_status()
    client.post("/api/v1/sites/pit/readings", content=readings).raise_for_status()
    alerts = client.get("/api/v1/sites/pit/alerts").json()
    assert [(a["instrument"], a["level"]) for a in alerts if a["trigger"] == "prop load"] == [
        ("LC-1", "amber")
    ]
    assert "kN" in read("/sites/pit/instrument", name="LC-1")
    words = read("/sites/pit/section", at="2026-03-16")
    for part in (
        "Deformed section",
        "Flow net",
        "wall: Bending moment",
        "upper (kN)",
        "Exit gradient",
        "is then unsafe",
    ):
        assert part in words
