"""What `models.engine` asks of the classical engine."""

from functools import partial

from models.classical.cautions import classical_cautions as cautions
from models.classical.prediction import ClassicalGround
from models.superposed import Superposed

__all__ = ["cautions", "prepare"]

prepare = partial(Superposed, ground=ClassicalGround)
