"""Everything that the source can say has its Spanish, with the same blanks."""

import ast
from functools import cache
from pathlib import Path
from string import Formatter

from jinja2 import Environment, nodes

from dashboards.wording import catalogue

ROOT = Path(__file__).resolve().parents[2]


@cache
def calls():
    packages = ("models", "ingest", "backanalysis", "dashboards", "service")
    trees = [ast.parse(file.read_text("utf-8")) for name in packages for file in (ROOT / name).rglob("*.py")]
    return [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]


def arguments_of(function):
    return [call.args for call in calls() if isinstance(call.func, ast.Name) and call.func.id == function]


def phrases_in_source():
    found = {ast.literal_eval(args[0]) for args in arguments_of("w")}
    for file in (ROOT / "dashboards" / "templates").glob("*.html"):
        for call in Environment().parse(file.read_text("utf-8")).find_all(nodes.Call):
            if getattr(call.node, "name", None) == "w":
                found.add(call.args[0].value)
    return found


def statements_in_source():
    return {
        ast.literal_eval(code): ast.literal_eval(template) for code, template in arguments_of("statement")
    }


def blanks(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_phrase_is_translated():
    spanish = catalogue("phrases")
    assert phrases_in_source() == set(spanish)
    assert [phrase for phrase in spanish if blanks(phrase) != blanks(spanish[phrase])] == []


def test_every_statement_is_translated():
    english, spanish = statements_in_source(), catalogue("statements")
    assert {code: english[code] for code in english if code not in spanish} == {}
    assert [code for code in english if blanks(english[code]) != blanks(spanish[code])] == []
