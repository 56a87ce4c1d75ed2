"""What `models.engine` asks of the section engine."""

from functools import partial

from models.section.cautions import section_cautions as cautions
from models.section.prediction import SectionGround
from models.superposed import Superposed

prepare = partial(Superposed, ground=SectionGround)

__all__ = ["cautions", "prepare"]
