"""What `models.engine` asks of the layered engine."""

from models.layered.cautions import layered_cautions as cautions
from models.layered.prediction import LayeredPrediction as prepare

__all__ = ["cautions", "prepare"]
