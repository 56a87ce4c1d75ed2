import csv
import io

import pytest

from tests.ingest.samples import SITE


class Pit:
    """The synthetic site, through its routes."""

    def __init__(self, client):
        self.client = client
        self.revise("")

    def call(self, method, path, status=200, **request):
        answer = self.client.request(method, f"/api/v1/sites/pit{path}", **request)
        assert answer.status_code == status, answer.text
        return (
            answer.json() if "json" in answer.headers.get("content-type", "") and answer.content else answer
        )

    def revise(self, more, site=SITE, **query):
        self.call("PUT", "", content=site + more, params=query)

    def post(self, content, status=200, **query):
        return self.call("POST", "/readings", status, content=content, params=query)

    def rows(self, **query):
        return list(csv.DictReader(io.StringIO(self.call("GET", "/readings.csv", params=query).text)))

    def values(self, **query):
        return [float(row["value"]) for row in self.rows(**query)]

    def record(self):
        return [(entry["action"], entry["reason"]) for entry in self.call("GET", "/record")]


@pytest.fixture
def pit(client):
    return Pit(client)
