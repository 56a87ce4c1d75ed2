"""Which run is in force, and when one is due. The results are made up here; test_runs.py has real fits."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import psycopg
import pytest

from backanalysis.results import Run, Summary
from models.readings import readings_frame
from service.runs import attempts, records
from service.runs.frames import digest, pack, unpack
from service.runs.schedule import refit_due
from service.sites.revisions import load_site, note_changed_readings, save_site, set_clock

URL = "/api/v1/sites/pit"
NOW = datetime.now(UTC).replace(microsecond=0)
HOUR = timedelta(hours=1)
SITE = """
format = 1
id = "pit"
name = "Synthetic pit"
timezone = "America/Mexico_City"
backanalysis = {{ {settings} }}
groundwater = {{ water_table = 2 }}
layers = [{{ name = "clay", bottom = 20, E = "3 MPa", k = "1e-9 m/s", unit_weight = "12 kN/m3" }}]
zones = [{{ name = "all", centre = [0, 0], radius = 10 }}]
works = [{{ kind = "excavate", zone = "all", to_depth = 3, start = 2020-01-01, end = {end} }}]
"""
READINGS = readings_frame(
    [
        (datetime(2026, 1, 1, 6, tzinfo=UTC), "B-1", "heave", None, 0.012),
        (datetime(2026, 1, 2, 6, tzinfo=UTC), "B-1", "heave", None, 0.013),
        (datetime(2026, 1, 2, 6, 0, 0, 1, tzinfo=UTC), "Año", "displacement_a", 2.5, -0.001),
    ]
)


@pytest.fixture
def db(store):
    with store.connect() as db:
        revise(db)
        yield db


def revise(db, settings="", end=NOW + 1000 * HOUR):
    save_site(db, "pit", SITE.format(settings=settings, end=end.isoformat()), "tests")


def start(db, **options):
    return attempts.begin(
        db, "pit", records.request_run(db, "pit", "tests", records.RunOptions(**options)).id
    )


def finish(db, attempt, verdict="passed"):
    summary = Summary(site="pit", version="0", plain=False, verdict=verdict, rmse={"heave": 1.5})
    forecast = READINGS.head(1).assign(design=0.010, median=0.020, low=0.015, high=0.025)
    attempts.finish(db, attempt, Run(summary, forecast, READINGS, b""))
    return attempt.run


def in_force(client):
    return client.get(f"{URL}/forecast").json().get("id")


def decide(client, run, decision):
    return client.post(f"{URL}/runs/{run}/{decision}", json={"reason": "as agreed"})


def test_a_request_with_no_body_is_queued_and_has_no_forecast_yet(db, client):
    answer = client.post(f"{URL}/runs")
    assert client.get(answer.headers["Location"]).json()["status"] == "queued"
    assert "still queued" in client.get(answer.headers["Location"] + "/forecast.csv").json()["detail"]


def test_a_cut_off_without_an_offset_is_in_the_sites_zone(db, client):
    run = client.post(f"{URL}/runs", json={"until": "2026-03-02T08:00"}).json()
    assert run["options"]["until"] == "2026-03-02T14:00:00Z"


def test_a_run_that_passed_takes_effect_and_shows_its_result(db, client):
    run = finish(db, start(db))
    shown = client.get(f"{URL}/runs/{run}").json()
    assert (shown["status"], shown["in_force"], shown["rmse"]) == ("done", True, {"heave": 1.5})
    assert client.get(f"{URL}/forecast.csv").text.splitlines() == [
        "time,instrument,quantity,depth,unit,design,median,low,high",
        "2026-01-01T00:00:00,B-1,heave,,mm,10,20,15,25",
    ]


def test_no_key_of_a_run_hides_one_of_fit_json():
    assert records.RunRecord.model_fields.keys() & Summary.model_fields.keys() == {"site", "verdict"}


@pytest.mark.parametrize("verdict", ["failed", "no result"])
def test_a_run_that_did_not_pass_is_done_but_never_in_force(db, client, verdict):
    good, bad = finish(db, start(db)), finish(db, start(db), verdict)
    assert decide(client, bad, "accept").status_code == 409
    assert in_force(client) == good
    assert [(run["status"], run["verdict"]) for run in client.get(f"{URL}/runs").json()] == [
        ("done", verdict),
        ("done", "passed"),
    ]


@pytest.mark.parametrize("options", [{"plain": True}, {"until": NOW}])
def test_an_experiment_takes_effect_only_if_accepted(db, client, options):
    run = finish(db, start(db, **options))
    assert in_force(client) is None
    decide(client, run, "accept")
    assert in_force(client) == run


def test_a_site_may_have_its_runs_wait_for_an_engineer(db, client):
    revise(db, 'accept = "engineer"')
    run = finish(db, start(db))
    assert in_force(client) is None
    assert client.get(f"{URL}/runs/{run}").json()["awaiting_decision"]
    accepted = decide(client, run, "accept").json()
    assert (accepted["decision_reason"], accepted["awaiting_decision"]) == ("as agreed", False)
    assert in_force(client) == run


def test_an_older_run_does_not_displace_a_newer_one_by_finishing_late(db, client):
    older, newer = start(db), start(db)
    finish(db, newer)
    finish(db, older)
    assert decide(client, older.run, "accept").status_code == 409
    assert in_force(client) == newer.run


def test_a_rejection_is_final_and_brings_back_the_run_before(db, client, monkeypatch):
    took_effect = []
    monkeypatch.setattr(attempts, "run_took_effect", lambda db, run: took_effect.append(run.id))
    first, second = finish(db, start(db)), finish(db, start(db))
    decide(client, second, "accept")
    assert client.post(f"{URL}/runs/{second}/reject", json={}).status_code == 422
    assert decide(client, second, "reject").json()["decision"] == "rejected"
    assert decide(client, second, "accept").status_code == 409
    assert in_force(client) == first
    decide(client, first, "reject")
    assert in_force(client) is None
    assert took_effect == [first, second, first]
    recorded = [(entry["action"], entry["subject"]) for entry in client.get(f"{URL}/record").json()]
    assert recorded[:3] == [
        ("run.rejected", f"run {first}"),
        ("run.rejected", f"run {second}"),
        ("run.accepted", f"run {second}"),
    ]


def test_a_cancelled_run_stays_failed_if_its_result_then_arrives(db, client):
    attempt = start(db)
    decide(client, attempt.run, "cancel")
    run = client.get(f"{URL}/runs/{finish(db, attempt)}").json()
    assert (run["status"], run["verdict"], in_force(client)) == ("failed", None, None)
    assert "Cancelled by" in run["error"]
    assert attempts.begin(db, "pit", attempt.run) is None


def test_a_worker_given_up_for_dead_cannot_write(db):
    first = start(db)
    second = attempts.begin(db, "pit", first.run)
    finish(db, first, "failed")
    assert records.load_run(db, "pit", finish(db, second)).verdict == "passed"


def test_a_run_that_keeps_killing_its_process_is_given_up_but_shutdowns_do_not_count(db):
    attempt = start(db)
    for _ in range(5):
        attempts.give_back(db, attempt)
        attempt = attempts.begin(db, "pit", attempt.run)
    assert [attempts.begin(db, "pit", attempt.run) is None for _ in range(3)] == [False, False, True]
    assert "died 3 times" in records.load_run(db, "pit", attempt.run).error


def test_the_database_itself_refuses_to_edit_a_finished_run(db):
    finish(db, start(db))
    for change in ("UPDATE runs SET revision = 7", "DELETE FROM runs", "UPDATE run_results SET state = ''"):
        with pytest.raises(psycopg.errors.RaiseException):
            db.execute(change)


def test_a_run_is_not_found_under_another_site(db, client):
    run = finish(db, start(db))
    client.put("/api/v1/sites/other", content=load_site(db, "pit").text.replace('"pit"', '"other"'))
    assert client.get(f"/api/v1/sites/other/runs/{run}").status_code == 404
    assert client.post(f"/api/v1/sites/other/runs/{run}/accept").status_code == 404


def test_the_queue_of_a_site_is_limited(db, client):
    assert [client.post(f"{URL}/runs").status_code for _ in range(21)] == [202] * 20 + [409]


def due(db, hours):
    return refit_due(db, load_site(db, "pit"), datetime.now(UTC) + hours * HOUR)


def test_the_first_refit_waits_for_readings_and_then_for_a_quiet_minute(db):
    assert due(db, 100) is None
    note_changed_readings(db, "pit")
    assert (due(db, 0), due(db, 0.02)) == (None, "schedule")
    set_clock(db, "pit", NOW)
    assert due(db, 100) is None


@pytest.mark.parametrize("change", ["readings", "site"])
def test_a_refit_needs_the_interval_and_something_new(db, change):
    revise(db, 'every = "6 h"')
    note_changed_readings(db, "pit")
    attempt = start(db)
    assert due(db, 100) is None
    finish(db, attempt)
    assert due(db, 100) is None
    note_changed_readings(db, "pit") if change == "readings" else revise(db, 'every = "360 min"')
    finish(db, start(db, plain=True))
    assert (due(db, 5.9), due(db, 6.1)) == (None, "schedule")


@pytest.mark.parametrize(("kind", "cause"), [("band", "schedule"), ("design", None)])
@pytest.mark.parametrize("change", [("to_depth = 3", "to_depth = 5"), ("150 %", "120 %")])
def test_a_new_plan_or_limit_is_refitted_soon_where_triggers_rest_on_the_forecast(db, change, kind, cause):
    text = load_site(db, "pit").text + (
        'instruments = [{ name = "B-1", kind = "benchmark", x = 0, y = 0 }]\n'
        f'[[triggers]]\nname = "t"\nkind = "{kind}"\ninstruments = "*"\nquantity = "heave"\n'
        'above = { amber = "150 %" }'
    )
    save_site(db, "pit", text, "tests")
    note_changed_readings(db, "pit")
    finish(db, start(db))
    save_site(db, "pit", text.replace(*change), "tests")
    assert (due(db, 0), due(db, 0.02)) == (None, cause)
    finish(db, start(db))
    assert due(db, 1) is None


def test_a_run_that_failed_is_tried_again_after_the_interval(db):
    note_changed_readings(db, "pit")
    attempts.fail(db, start(db), "no memory")
    assert (due(db, 23), due(db, 25)) == (None, "schedule")


@pytest.mark.parametrize(("settings", "cause"), [("", "stage"), ("after_stage = false", None)])
def test_the_end_of_a_work_brings_the_refit_forward(db, settings, cause):
    revise(db, settings, end=NOW + 3 * HOUR)
    note_changed_readings(db, "pit")
    finish(db, start(db))
    assert due(db, 4) is None
    note_changed_readings(db, "pit")
    assert (due(db, 2), due(db, 4)) == (None, cause)


def test_a_work_logged_late_as_ended_brings_one_refit(db):
    note_changed_readings(db, "pit")
    finish(db, start(db))
    revise(db, end=NOW - 48 * HOUR)
    assert due(db, 0) == "stage"
    finish(db, start(db))
    note_changed_readings(db, "pit")
    assert due(db, 0) is None


@pytest.mark.parametrize("rows", [3, 0])
def test_a_stored_table_comes_back_exactly(rows):
    frame = READINGS.assign(blunder=[True, False, False], note=["a", None, ""]).head(rows)
    pd.testing.assert_frame_equal(unpack(pack(frame)), frame, check_exact=True)


def test_the_digest_ignores_order_and_sees_the_smallest_change():
    assert digest(READINGS[::-1]) == digest(READINGS)
    changed = [
        READINGS.assign(value=np.nextafter(READINGS["value"], 1)),
        READINGS.assign(time=READINGS["time"] + timedelta(milliseconds=1)),
        READINGS.replace("B-1", "B-2"),
        READINGS.head(0),
    ]
    assert len({digest(frame) for frame in (READINGS, *changed)}) == 5
