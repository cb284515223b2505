"""A code that the user brought, in the form in which it is stored."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from stap_core import Scenario
from stap_core.basics import Complex, Real, Record, Whole
from stap_core.evaluation import fit_to
from stap_core.physics import Code, Family, SequenceName

_Samples = tuple[Annotated[Real, Field(ge=-1, le=1)], ...]


class OwnCode(Record):
    """Its samples row by row, scaled to at most 1."""

    family: Family
    sequence: SequenceName | None
    rows: Whole = Field(ge=1)
    real: _Samples
    imag: _Samples

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if len(self.real) != len(self.imag) or len(self.real) % self.rows or not any(self.real + self.imag):
            raise ValueError("its samples are damaged")
        return self

    @classmethod
    def of(cls, samples: Complex, family: Family, sequence: str | None) -> Self:
        samples = np.atleast_2d(samples / np.abs(samples).max()).round(9)
        real, imag = (tuple(each.ravel().tolist()) for each in (samples.real, samples.imag))
        return cls(family=family, sequence=sequence, rows=len(samples), real=real, imag=imag)

    @property
    def samples(self) -> Complex:
        return (np.array(self.real) + 1j * np.array(self.imag)).reshape(self.rows, -1)

    def fitted(self, scenario: Scenario) -> Code:
        """Raises `InputError` if it has another size."""
        return fit_to(scenario, self.samples, self.family, self.sequence)[0]
