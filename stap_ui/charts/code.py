"""One code, looked at from every side."""

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go
from plotly.colors import cyclical

from stap_core import Result, Scenario
from stap_core.analysis import patterns
from stap_core.physics import Code, peak_sidelobe_db
from stap_ui.charts.base import GREY, PAPER, SINR_AXIS, Chart, add_heatmap, add_line, add_mark, axes, style
from stap_ui.computations import DESIGNED, LabelledCode
from stap_ui.wording import readings

if TYPE_CHECKING:
    import pandas as pd

_FLOOR_DB = -60
_RADIATED = "of the pulse sent toward the target"


def phases_deg(waveform: LabelledCode) -> np.ndarray:
    return np.degrees(np.angle(waveform.code.samples)).round(6) % 360


def _column_title(code: Code) -> str:
    """With all that it takes to read the code back from a table."""
    return "Chip (number)" if code.family == "chip" else f"Pulse (number), on the sequence {code.sequence}"


def phase_table(waveform: LabelledCode) -> "pd.DataFrame":
    """One row per chip or pulse, since a code has far more of those than transmitters."""
    import pandas as pd  # slow to import

    table = pd.DataFrame(phases_deg(waveform).T).add_prefix("Transmitter ").add_suffix(" (deg)")
    return table.rename_axis(_column_title(waveform.code))


def phase_chart(waveform: LabelledCode) -> Chart:
    figure = axes(_column_title(waveform.code), "Transmitter (number)", height=300)
    phases = phases_deg(waveform)
    rows, chips = phases.shape
    add_heatmap(figure, np.arange(chips), np.arange(rows), phases, "Phase (deg)", (0, 360), cyclical.Twilight)
    figure.update_traces(colorbar_tickvals=[0, 90, 180, 270, 360], xgap=int(chips <= 64), ygap=int(rows <= 32))
    moduli = np.abs(waveform.code.samples)
    if np.ptp(moduli) > 1e-9 * moduli.max():
        figure.update_traces(customdata=moduli / moduli.max(), meta="Amplitude")
    figure.update_yaxes(autorange="reversed", dtick=max(1, rows // 8))
    size, used = f"{rows} × {chips} {waveform.code.family}s", np.unique(phases.round(2)).size
    reading = f"{size}, one row per transmitter. Distinct phases used: {used}."
    return Chart("Phases", figure, reading)


def constellation_chart(waveform: LabelledCode) -> Chart:
    figure = axes("In-phase (of the RMS amplitude)", "Quadrature (of the RMS amplitude)", height=300)
    samples = waveform.code.samples / np.sqrt(np.mean(np.abs(waveform.code.samples) ** 2))
    points = np.unique(samples.round(2))
    figure.add_shape(type="circle", x0=-1, y0=-1, x1=1, y1=1, line={"color": GREY, "width": 1}, layer="below")
    add_line(
        figure,
        waveform.label,
        points.real,
        points.imag,
        mode="markers",
        marker={"size": 9, "color": style(waveform.label)[0]},
    )
    figure.update_yaxes(scaleanchor="x")
    peak_db = patterns.peak_to_average_db(waveform.code)
    verdict = "every amplifier can run at full power" if peak_db < 0.1 else "the amplifiers must back off"
    return Chart("Constellation", figure, f"Peak-to-average power is {peak_db:.1f} dB, so {verdict}.")


def _curve_chart(waveform: LabelledCode, curve: patterns.Curve, x_title: str, y_title: str) -> go.Figure:
    figure = axes(x_title, y_title, height=320)
    add_line(figure, waveform.label, *curve, look=(style(waveform.label)[0], "solid"))
    top_db = curve.values_db.max()
    figure.update_yaxes(range=[max(curve.values_db.min(), top_db + _FLOOR_DB) - 1, top_db + 3])
    return figure


def beampattern_chart(scenario: Scenario, waveform: LabelledCode, baseline: LabelledCode) -> Chart:
    ours, plain = (patterns.beampattern(scenario, each.code) for each in (waveform, baseline))
    figure = _curve_chart(waveform, ours, "Azimuth (deg)", "Gain over one antenna's peak (dB)")
    if waveform.label != baseline.label:
        add_line(figure, baseline.label, *plain)
    top_db = max(ours.values_db.max(), plain.values_db.max())
    add_mark(figure.update_yaxes(range=[top_db - 45, top_db + 3]), "target", x=scenario.target.azimuth_deg, high=False)
    ours_db, plain_db = (np.interp(scenario.target.azimuth_deg, *each) for each in (ours, plain))
    reading = (
        f"Toward the target it is {readings.gain(ours_db - plain_db, baseline.label, 1)}, on average over the burst."
    )
    return Chart(
        "Transmit beampattern", figure, reading + (" Each antenna's own beam is included." if scenario.physical else "")
    )


def autocorrelation_chart(scenario: Scenario, waveform: LabelledCode) -> Chart:
    code = waveform.code
    figure = _curve_chart(waveform, patterns.autocorrelation(scenario, code), "Delay (chips)", "Level (dB)")
    reading = (
        f"Peak sidelobe {peak_sidelobe_db(scenario, code):.2f} dB and integrated sidelobes "
        f"{patterns.integrated_sidelobe_db(scenario, code):.2f} dB, {_RADIATED}."
    )
    return Chart("Autocorrelation", figure, reading)


def pulse_power_chart(scenario: Scenario, waveform: LabelledCode) -> Chart:
    figure = axes("Pulse (number)", "Power on the target (of one antenna's)", height=320)
    gains = patterns.pulse_powers(scenario, waveform.code)
    add_line(
        figure, waveform.label, np.arange(gains.size), gains, (style(waveform.label)[0], "solid"), mode="lines+markers"
    )
    add_mark(figure, "plain beam", y=scenario.radar.transmitters)
    share = gains.mean() / scenario.radar.transmitters
    reading = f"The target gets {share:.0%} of a plain beam's power."
    return Chart("Power on the target, pulse by pulse", figure.update_yaxes(rangemode="tozero"), reading)


def doppler_response_chart(scenario: Scenario, waveform: LabelledCode) -> Chart:
    figure = _curve_chart(
        waveform, patterns.doppler_response(scenario, waveform.code), "Speed error (m/s)", "Level (dB)"
    )
    sidelobe_db = patterns.doppler_sidelobe_db(scenario, waveform.code)
    reading = "The burst is too short to have Doppler sidelobes."
    if sidelobe_db is not None:
        reading = f"Up to {sidelobe_db:.1f} dB in noise alone. For the ghosts in clutter, see “How far to trust it”."
    return Chart("Doppler sidelobes", figure, reading)


def spectrum_chart(scenario: Scenario, waveform: LabelledCode) -> Chart:
    frequencies_hz, values_db = patterns.spectrum(scenario, waveform.code)
    figure = _curve_chart(
        waveform, patterns.Curve(frequencies_hz / 1e6, values_db), "From the carrier (MHz)", "Power (dB)"
    )
    powers = 10 ** (values_db / 10)
    share = powers[np.abs(frequencies_hz) <= scenario.radar.bandwidth_hz / 2].sum() / powers.sum()
    return Chart(
        "Spectrum", figure, f"With rectangular chips, {share:.0%} of the power shown lies within the bandwidth."
    )


def ambiguity_chart(scenario: Scenario, waveform: LabelledCode) -> Chart:
    delays, dopplers_hz, values_db = patterns.ambiguity(scenario, waveform.code)
    figure = axes("Delay (chips)", "Doppler (kHz)", height=320)
    add_heatmap(figure, delays, dopplers_hz / 1e3, values_db, "Level (dB)", (-40, 0))
    off_peak = np.arange(delays.size) != values_db[dopplers_hz.size // 2].argmax()
    reading = f"Away from zero delay, the highest level at any Doppler shown is {values_db[:, off_peak].max():.1f} dB."
    return Chart("Ambiguity function", figure, reading)


def convergence_charts(result: Result) -> list[Chart]:
    """None for a code that was not searched for here."""
    settings, history_db = result.settings, result.history_db
    if not history_db:
        return []
    if settings.method != "refined":
        label, look = "Relaxed solution, after each cycle", style(PAPER)
    else:
        label = "Best code so far"
        look = style(DESIGNED)
    figure = axes("Time (s)", SINR_AXIS, height=300)
    shape = "hv" if settings.method == "refined" else "linear"
    add_line(
        figure, label, result.history_seconds, history_db, look, mode="lines+markers", line_shape=shape, showlegend=True
    )
    figure.update_xaxes(range=[0, 1.02 * result.seconds])
    if result.bound_db is not None and settings.band_mps is None and readings.is_tight(result.bound_db, result.sinr_db):
        add_line(figure, "Proven bound", [0, result.seconds], [result.bound_db] * 2)
    course = f"From {history_db[0]:.2f} to {history_db[-1]:.2f} dB. "
    if settings.band_mps or (result.family == "pulse" and not result.best_possible):
        course = "This is the search's own quick score, which differs from the code's exact figures above. "
    return [Chart("Convergence", figure, f"{course}{result.stop_reason}")]
