import pytest
from typer.testing import CliRunner

from models.errors import InputError
from service.alerts.destinations import adopt_setting, list_destinations
from service.command import build


def test_destinations_are_managed_by_command(pit, database, mailbox, monkeypatch):
    def run(line, typed=None):
        return CliRunner().invoke(build(), ["destination", *line.split()], typed, catch_exceptions=False)

    monkeypatch.setenv("PLOMADA_DATABASE_URL", database)
    number = run("add - --site pit --level red --language es", mailbox.url()).stdout.strip()
    assert run("list").stdout.splitlines()[1].startswith(f"{number},pit,ana@example.com,E-Mail,red,es,")
    assert run(f"test {number}").exit_code == 0
    assert mailbox.mail[0]["Subject"] == "Mensaje de prueba de Plomada"
    mailbox.stop()
    assert run(f"test {number}").exit_code == 1
    run(f"remove {number}")
    assert pit.ask("GET", "/destinations") == []
    with pytest.raises(InputError, match="digest-hour"):
        run(f"add {mailbox.url()} --digest-hour 24")


def test_the_setting_replaces_its_own_destination_and_its_absence_removes_nothing(
    store, mailbox, monkeypatch
):
    names = []
    for url in (mailbox.url("ana"), mailbox.url("ana"), "", mailbox.url("luis")):
        monkeypatch.setenv("PLOMADA_ALERT_URL", url)
        with store.transaction() as db:
            adopt_setting(db)
            names.append([destination.name for destination in list_destinations(db, None)])
    assert names == [["ana@example.com"]] * 3 + [["luis@example.com"]]
