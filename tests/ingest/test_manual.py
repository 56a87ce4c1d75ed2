"""The manual's examples work as they are printed."""

import re
from pathlib import Path

import pytest

from models.sources import Settings
from service.readings.options import OPTIONS
from tests.ingest.samples import reduced, site

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGES = "".join((DOCS / name).read_text("utf-8") for name in ("file-formats.md", "readings.md"))


@pytest.mark.parametrize(
    "example", re.findall(r"```(?:csv|json)\n(.*?)```", PAGES, re.S), ids=lambda text: text[:12]
)
def test_each_example_file_gives_readings_with_no_settings(example):
    notes = []
    assert reduced(example, notes=notes) and notes == []


def test_the_examples_for_the_site_file_make_one_site():
    own = site("\n".join(re.findall(r"```toml\n(.*?)```", PAGES, re.S)))
    assert all(
        (own.sources, own.channels, own.calibrations, own.collars, own.baselines, own.casings, own.screening)
    )


def test_every_setting_is_an_option_and_is_in_the_manual():
    assert set(OPTIONS) == set(Settings.model_fields) <= set(re.findall(r"`(\w+)`", PAGES))
