"""The options of the receiver's processor. Flags, forms, levers and files follow from this one record."""

from typing import Annotated

from pydantic import BeforeValidator, Field, StrictBool, field_validator

from stap_core.basics.records import Record, Whole, quantity

USUAL_TRAINING_CELLS, MOST_TRAINING_CELLS = 200, 100_000
_Cells = Annotated[Whole | None, BeforeValidator(lambda cells: None if cells == "known" else cells)]


class Processing(Record):
    """Post-Doppler STAP. Without training cells the clutter is taken as known."""

    training_cells: _Cells = quantity(
        USUAL_TRAINING_CELLS,
        2,
        MOST_TRAINING_CELLS,
        "Training",
        "range cells",
        "From which the filter learns the clutter.",
    )
    bins: Whole | None = quantity(
        None, 1, 2048, "Doppler bins", "count", "Within which the filter adapts. By default each code's best."
    )
    oversampling: Whole = quantity(
        1, 1, 4, "Doppler oversampling", "times", "Points of the FFT for each pulse: 1, 2 or 4. 1 is a plain FFT."
    )
    aligned: StrictBool = Field(
        default=True,
        title="Aligns its training cells",
        description="Shifts each training cell in Doppler onto the target's. With crab, the gain needs this.",
    )

    @field_validator("oversampling")
    @classmethod
    def _power_of_two(cls, oversampling: int) -> int:
        if oversampling == 3:
            raise ValueError("must be 1, 2 or 4 (got 3)")
        return oversampling

    @property
    def is_ideal(self) -> bool:
        """Whether the filter is the one over all samples, with the clutter known."""
        return self.training_cells is None and self.bins is None

    def processing(self, bins: int | None = None) -> "Processing":
        """The processor alone, with these bins unless it is the ideal filter."""
        options = {name: getattr(self, name) for name in Processing.model_fields}
        options["bins"] = None if self.is_ideal else bins or self.bins
        return Processing.model_construct(**options)


IDEAL_FILTER = Processing(training_cells=None)
PROCESSOR_SWITCHES = [name for name, field in Processing.model_fields.items() if field.annotation is bool]
PROCESSOR_NUMBERS = [name for name in Processing.model_fields if name not in PROCESSOR_SWITCHES]
