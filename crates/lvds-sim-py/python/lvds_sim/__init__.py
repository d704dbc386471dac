"""A cycle-accurate LVDS panel for NumPy arrays, dumps and testbenches.

`lvds_sim.cocotb` has the monitors for cocotb.
"""

from ._native import Error
from ._panel import Panel, check
from ._report import Diagnosis, Place, Report, Violation
from ._serdes import Pixels, deserialize, serialize

__all__ = [
    "Diagnosis",
    "Error",
    "Panel",
    "Pixels",
    "Place",
    "Report",
    "Violation",
    "check",
    "deserialize",
    "serialize",
]
