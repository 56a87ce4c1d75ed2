"""How long the tests that go by chance run, and from which seed."""

import os

ROUNDS = int(os.environ.get("PLOMADA_TEST_ROUNDS") or 4)
SEED = int(os.environ.get("PLOMADA_TEST_SEED") or 0)
