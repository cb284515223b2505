"""What a design returns, and what an evaluation of someone else's code returns."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from stap_core.analysis import patterns
from stap_core.analysis.performance import Performance, Recommendation, recommendation
from stap_core.analysis.requirement import Requirement
from stap_core.basics.numerics import Complex, phasors
from stap_core.basics.records import FORMAT, Document, Name, Real, Row, Whole
from stap_core.methods.method import CANCELLED, MAX_ALPHABET
from stap_core.physics.arrays import GEOMETRY
from stap_core.physics.codes import Code, Family, SequenceName, at_energy, sequence_names, shape_of
from stap_core.scenario import Scenario
from stap_core.scenario.whole import WORKSPACE
from stap_core.settings import Settings

# Files hold this beside a result and its workspace, for whoever must build the processor.
PROCESSOR = "processor"
RETUNED_OVERSAMPLING = 4  # comes nearest to the filters that formats up to 3 assumed, which were retuned to each speed
_Decibels = Annotated[Real, Field(ge=-1e4, le=1e4)]
_Seconds = Annotated[Real, Field(ge=0, le=1e9)]
_Sample = Annotated[Real, Field(ge=-1e30, le=1e30)]


class _ScoredCode(Document):
    geometry: Annotated[str, Field(max_length=1000)] = GEOMETRY  # for whoever transmits the code from a file
    scenario: Scenario
    family: Family = "chip"
    sequence: SequenceName | None = None
    sinr_db: _Decibels
    peak_sidelobe_db: _Decibels
    detection: Performance | None = None  # where a requirement was given, or the goal was mdv
    recommendation: Recommendation | None = None  # goes with `detection`; None too if a search was cut short

    @model_validator(mode="before")
    @classmethod
    def _up_to_date(cls, data: Any) -> Any:
        """A stored file is brought up to date first. A new one gets the oldest format that holds it."""
        if not isinstance(data, Mapping):
            return data
        data = {name: value for name, value in data.items() if name not in (WORKSPACE, PROCESSOR)}
        version = data.setdefault("format", _oldest_format_that_holds(data))
        if isinstance(version, int) and version < 4:
            data = _from_before_format_4(data)
        return data

    @model_validator(mode="after")
    def _recommend(self) -> Self:
        if self.detection is not None:
            if self.detection.baseline is None:
                raise ValueError("detection.baseline: is missing")
            decided = recommendation(self.detection, is_finished=not getattr(self, "cancelled", False))
            object.__setattr__(self, "recommendation", decided)  # it follows from the figures, whatever a file says
        return self

    @property
    def waveform(self) -> Code:
        return Code.of(self.code, self.sequence)

    @property
    def integrated_sidelobe_db(self) -> float:
        return patterns.integrated_sidelobe_db(self.scenario, self.waveform)

    @property
    def peak_to_average_db(self) -> float:
        return patterns.peak_to_average_db(self.waveform)

    @property
    @abstractmethod
    def code(self) -> Complex:
        """At the scenario's energy: S, transmitters × chips, or a pulse code's weights, transmitters × pulses."""

    def _check_shape(self, field: str) -> None:
        if self.sequence not in (sequence_names(self.scenario) if self.family == "pulse" else [None]):
            raise ValueError("sequence: a pulse code needs one that exists at this length, and a chip code has none")
        rows, columns = shape_of(self.scenario, self.family)
        table = getattr(self, field)
        if len(table) != rows or any(len(row) != columns for row in table):
            raise ValueError(f"{field}: must be {rows} rows of {columns} {self.family}s, as the scenario says")


class Result(_ScoredCode):
    """A designed code, with the fields of a result file (docs/files.md). Those that its method does not give are None.

    Attributes:
        indices: The phases, as multiples of 360°/`alphabet`: a row per transmitter, over its chips or pulses.
        code: The same as an array of complex samples.
        waveform: Those samples together with their family and sequence, which the functions take in place of a result.
        sinr_db: At the target, behind the ideal filter.
        bound_db: No code of its kind has a higher SINR.
        detection: What it detects, with the goal mdv or a requirement.
        recommendation: With `detection`, "code" or "plain". None if a cancelled search had found no gain yet.

    Example:
        >>> from stap_core import Result, Scenario, Settings, design
        >>> result = design(Scenario(), Settings(effort="quick"))
        >>> result.code.shape, Result.model_validate_json(result.model_dump_json()) == result
        ((4, 13), True)
    """

    settings: Settings
    alphabet: Annotated[Whole, Field(ge=2, le=MAX_ALPHABET)]
    indices: Row[Row[Whole]]
    seconds: _Seconds
    stop_reason: Name
    cancelled: StrictBool = False
    history_db: Row[_Decibels] = ()  # per cycle (paper, cycsdr), or per better code found (refined)
    history_seconds: Row[_Seconds] = ()
    relaxed_sinr_db: _Decibels | None = None
    bound_db: _Decibels | None = None  # on `sinr_db`, whatever the band or the sidelobe limit
    any_waveform_bound_db: _Decibels | None = None  # the same, for every burst of constant modulus
    best_possible: bool | None = None  # True when every distinct code was tried
    sidelobe_limit_met: bool | None = None
    band_mean_db: _Decibels | None = None
    band_worst_db: _Decibels | None = None
    mdv_bound_mps: Annotated[Real, Field(ge=0, le=1e12)] | None = None  # no waveform or processor has a lower MDV
    notes: tuple[Name, ...] | None = None  # where the scenario lies outside the model

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_shape("indices")
        if not all(min(row) >= 0 and max(row) < self.alphabet for row in self.indices):
            raise ValueError(f"indices: must lie from 0 to {self.alphabet - 1}")
        if self.alphabet != self.settings.alphabet:
            raise ValueError("alphabet: differs from settings.alphabet")
        if self.sequence != self.settings.sequence_for(self.scenario):
            raise ValueError("family, sequence: differ from those that the settings ask for")
        if len(self.history_db) != len(self.history_seconds):
            raise ValueError("history_seconds: must be as long as history_db")
        if (self.settings.band_mps is None) != (None in (self.band_mean_db, self.band_worst_db)):
            raise ValueError("band_mean_db, band_worst_db: must be given exactly when settings.band_mps is")
        if (self.settings.max_sidelobe_db is None) != (self.sidelobe_limit_met is None):
            raise ValueError("sidelobe_limit_met: must be given exactly when settings.max_sidelobe_db is")
        if (self.requirement is None) != (self.detection is None):
            raise ValueError("detection: must be given exactly when the settings have a requirement or the goal mdv")
        return self

    @property
    def requirement(self) -> Requirement | None:
        """Which `detection` answers."""
        return self.settings.requirement or (Requirement() if self.settings.goal == "mdv" else None)

    @property
    def is_for_retuned_filters(self) -> bool:
        return self.format < 4 and self.settings.goal == "mdv" and not self.settings.detection_goal.is_ideal

    @property
    def code(self) -> Complex:
        return at_energy(self.scenario, phasors(self.indices, self.alphabet), self.family)


class Evaluation(_ScoredCode):
    """Any code, scored in a scenario.

    Attributes:
        sinr_db: At the target, behind the ideal filter.
        peak_sidelobe_db: In range.
        integrated_sidelobe_db: The power of all range sidelobes, on both sides, over the peak's.
        peak_to_average_db: The strongest sample's power over the mean. It is 0 at constant modulus.
        code: Its complex samples, with a row per transmitter. `waveform` also knows their family.
        notes: How it was adapted to fit, and where the scenario lies outside the model.
        detection: What it detects, if a requirement was given.
        recommendation: With `detection`, "code" or "plain".

    Example:
        >>> from stap_core import Scenario, evaluate
        >>> round(evaluate(Scenario(), [1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1]).peak_sidelobe_db, 1)
        -22.3
    """

    real: Row[Row[_Sample]]
    imag: Row[Row[_Sample]]
    notes: tuple[Name, ...] = ()
    requirement: Requirement | None = None  # which `detection` answers

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_shape("real")
        self._check_shape("imag")
        if not np.linalg.norm(self.code) > 0:
            raise ValueError("real, imag: the code is all zeros")
        return self

    @property
    def code(self) -> Complex:
        return np.array(self.real) + 1j * np.array(self.imag)


Scored = Result | Evaluation


def with_detection(scored: Scored, requirement: Requirement, detection: Performance) -> Scored:
    """The same code, answering this requirement with these figures."""
    fields = dict(scored) | {"format": FORMAT, "detection": detection}
    if isinstance(scored, Result):
        return Result.parse(fields | {"settings": scored.settings.replace({"requirement": requirement})})
    return Evaluation.parse(fields | {"requirement": requirement})


def _oldest_format_that_holds(data: Mapping[str, Any]) -> int:
    if data.get("detection"):
        return 5
    if data.get("cancelled"):
        return 4
    has_notes = "settings" in data and data.get("notes")
    has_a_later_scenario = isinstance(scenario := data.get("scenario"), Scenario) and scenario.format > 2
    return 3 if has_notes or has_a_later_scenario or data.get("sequence") == "LFM" else 2


def _from_before_format_4(data: dict[str, Any]) -> dict[str, Any]:
    if data.get("stop_reason") == CANCELLED:
        data["cancelled"] = True
    settings = data.get("settings")
    if not isinstance(settings, Mapping) or settings.get("goal") != "mdv":
        return data
    if isinstance(need := settings.get("requirement") or {}, Mapping):
        data["settings"] = {**settings, "requirement": {"oversampling": RETUNED_OVERSAMPLING, **need}}
    return data
