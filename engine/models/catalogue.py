"""The models that get a page of their own, by name."""

from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV

MODELS = {model.name: model for model in (GLV, CTRNN)}
