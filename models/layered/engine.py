"""What `models.engine` asks of the layered engine."""

from functools import partial

from models.layered.cautions import layered_cautions as cautions
from models.layered.prediction import LayeredGround
from models.superposed import Superposed

__all__ = ["cautions", "prepare"]

prepare = partial(Superposed, ground=LayeredGround)
