"""The results of Akşin and Harker (1996), computed again and set beside the printed ones."""

from .reproducing import reproduce
from .reproduction import Curve, Entry, Reproduction

__all__ = ["Curve", "Entry", "Reproduction", "reproduce"]
