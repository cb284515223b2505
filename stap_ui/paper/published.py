"""The paper's published values beside the ones that its experiments give here. Only the paper's are stored."""

from functools import partial
from typing import TYPE_CHECKING

from stap_core import studies
from stap_core.physics import baseline_name
from stap_core.running import Rows
from stap_core.scenario import PRESETS, Scenario
from stap_core.settings import Settings
from stap_ui.paper.reproduction import GAIN_DOPPLER, LONG_CASES

if TYPE_CHECKING:
    import pandas as pd

TITLE = "Polyphase Waveform Design for MIMO Radar Space Time Adaptive Processing"
_ADDRESS = f"https://arxiv.org/search/?searchtype=title&query={TITLE.replace(' ', '+')}"
CITATION = f"B. Tang, J. Tuck and P. Stoica, [{TITLE}]({_ADDRESS}), IEEE Transactions on Signal Processing 68, 2020."


def _is_paper_scenario(scenario: Scenario) -> bool:
    papers = (PRESETS[key] for key in ("paper-published", "paper-as-printed"))
    return any(scenario.replace({"name": paper.name}) == paper for paper in papers)


def summary(scenario: Scenario, table: "pd.DataFrame") -> Rows:
    """One row per figure of merit that the table so far supports; medians over starts."""

    def median(experiment: str, part: str, column: str = "sinr_db", **where: object) -> float | None:
        if table.empty or not {column, *where} <= set(table.columns):
            return None
        chosen = table
        for name, value in {"experiment": experiment, "part": part, **where}.items():
            chosen = chosen[chosen[name] == value]
        return None if chosen.empty else float(chosen[column].median())

    def less(value: float | None, other: float | None) -> float | None:
        return None if value is None or other is None else value - other

    free = median("starts", "refined")
    binary = median("ranks", "refined")
    baseline = baseline_name(scenario)
    gain_doppler = round(GAIN_DOPPLER + scenario.notch_velocity_mps / scenario.blind_speed_mps, 12)
    reference = median("doppler", "curve", code=baseline, doppler=gain_doppler)
    compared = partial(median, "selections", "compare", alphabet=2)
    relaxed = partial(median, "starts", column="relaxed_sinr_db")
    timed = partial(median, "starts", column="seconds")
    # The paper's values are from the text of its section V; it gives none for figures 3 and 4.
    lines: list[tuple[int, str, str, float | None, float | None, float | None]] = [
        (1, "Proposed algorithm, before randomization", "dB", 20.97, relaxed("paper"), free),
        (1, "CycSDR, before randomization", "dB", 20.98, relaxed("cycsdr"), free),
        (1, "Energy constraint only", "dB", 21.19, median("starts", "energy"), None),
        (2, "Time, proposed algorithm", "s", 15.5, timed("paper"), timed("refined")),
        (2, "Time, CycSDR", "s", 383.1, timed("cycsdr"), None),
    ]
    for selection, label in studies.SELECTIONS.items():
        codes = compared(code=label), compared(code=studies.REFINED)
        lines.append((3, f"Binary code, selection {selection}", "dB", None, *codes))
    for rank in sorted({1, Settings().rank_for(scenario)}):
        lines.append((4, f"Binary code, rank {rank}", "dB", None, median("ranks", "paper", rank=rank), binary))
    for name, value in zip(LONG_CASES, (27.98, 20.78), strict=True):
        codes = median("long", f"{name}: paper"), median("long", f"{name}: refined")
        lines.append((5, f"{name}, D = 4", "dB", value, *codes))
    gains = less(median("doppler", "paper"), reference), less(median("doppler", "refined"), reference)
    lines.append((6, f"Binary code over {baseline} at Doppler {GAIN_DOPPLER}", "dB", 7.5, *gains))

    rows = []
    for figure, quantity, unit, published, ours, refined in lines:
        paper = published if _is_paper_scenario(scenario) else None
        if ours is not None:
            figures = {"paper": paper, "ours": ours, "difference": less(ours, paper), "refined": refined}
            rows.append({"figure": figure, "quantity": quantity, "unit": unit, **figures})
    return rows
