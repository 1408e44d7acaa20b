"""`Plate`: what one force plate measured."""

from dataclasses import dataclass

from .checks import Floats, as_channels, as_floats, as_rate, same_length
from .errors import InputError
from .frozen import Frozen
from .public import public


@public
@dataclass(frozen=True, eq=False, repr=False)
class Plate(Frozen):
    """A force plate's samples, in the axes of the lab's markers, from the recording's first instant on.

    Attributes
    ----------
    force
        The force on the foot in newtons, (m, 3). It includes whatever the plate reads when unloaded.
    center_of_pressure
        Where the force acts, in metres, (m, 3). `read` gives NaN under a load of 10 N.
    corners
        The corners of the surface in metres, (4, 3), in order around it. NaN if the file gives none.
    rate
        The sampling rate in Hz.
    """

    force: Floats
    center_of_pressure: Floats
    corners: Floats
    rate: float

    def __post_init__(self) -> None:
        signals = {
            name: as_channels(name, getattr(self, name), columns=(3,))
            for name in ("force", "center_of_pressure")
        }
        same_length(**signals)
        corners = as_floats("corners", self.corners)
        if corners.shape != (4, 3):
            raise InputError(f"corners must have shape (4, 3), got {corners.shape}")
        self.__setstate__(signals | {"corners": corners, "rate": as_rate(self.rate)})

    def __repr__(self) -> str:
        return f"<Plate: {len(self.force) / self.rate:g} s at {self.rate:g} Hz>"
