"""The classical codes and the best of each family, side by side."""

import pandas as pd
import streamlit as st

from stap_core.physics.codes import DDMA, peak_sidelobe_db
from stap_ui import current, state
from stap_ui.charts.doppler import doppler_chart, fixed_curves
from stap_ui.computations import BEST, OWN
from stap_ui.widgets import display
from stap_ui.wording import readings

_WHOSE = {DDMA: "Classical, between pulses", BEST["chip"]: "The paper's kind", BEST["pulse"]: "Ours", OWN: "Yours"}


def side_by_side(effort: str) -> None:
    scenario, baseline = current.physics(), current.baseline()
    waveforms = [*current.rivals(effort), *current.own_waveforms()]
    performances, table = current.performance(waveforms), {}
    for label, code in waveforms:
        each = performances[label]
        table[label] = {
            "Kind": _WHOSE.get(label, "Classical"),
            f"SINR at {scenario.speed_over_ground_mps:z.4g} m/s": f"{each.sinr_db:.2f} dB",
            f"Gain over {baseline}": f"{each.sinr_db - performances[baseline].sinr_db:+z.2f} dB",
            "Slowest detected, closing": readings.speed(each.slowest.closing_mps),
            "Slowest detected, opening": readings.speed(each.slowest.opening_mps),
            "Peak range sidelobe": f"{peak_sidelobe_db(scenario, code):.1f} dB",
        }
    st.table(pd.DataFrame(table))
    remarks = [
        f"The best {readings.alphabet_name(state.settings().alphabet)} codes found. Inspect shows where a gain ends."
    ]
    remarks += [f"A {family} code of this size is beyond the limits." for family in BEST if BEST[family] not in table]
    st.caption(" ".join(remarks))
    best_first = dict(sorted(performances.items(), key=lambda each: -each[1].sinr_db))
    display.chart(doppler_chart("The same codes at every speed", scenario, fixed_curves(best_first), baseline))
