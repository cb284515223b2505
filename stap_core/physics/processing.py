"""The receiver's processor, as one record."""

from typing import NamedTuple


class Processing(NamedTuple):
    """Post-Doppler STAP within `bins`. Without bins it is the ideal filter, and the rest does not count."""

    bins: int | None = None
    training_cells: int | None = None  # None where the clutter is taken as known
    oversampling: int = 1  # the FFT has this many points for each pulse
    aligned: bool = True  # whether the training cells are shifted in Doppler onto the target's
