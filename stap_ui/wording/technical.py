"""The link budget, the processor and the model's limits, as rows for an engineer."""

from stap_core import Scenario, link_budget
from stap_core.basics import plain_number, show_quantity
from stap_core.judging import Verdict
from stap_ui.formats.processor import processor_fields
from stap_ui.formats.workspace import Workspace
from stap_ui.text import counted


def budget_rows(verdict: Verdict) -> dict[str, str]:
    """From the transmitter to the plain sequence's SINR, and then the code's if one is in use."""
    budget, plain_db = link_budget(verdict.scenario), verdict.plain.sinr_db
    rows = {
        "Energy of one pulse": f"{budget.pulse_energy:.1f} dBJ",
        "Transmit antenna and array": f"{budget.transmit_gain:+.1f} dB",
        "There and back": f"{budget.path:+.1f} dB",
        "Target cross-section": f"{budget.cross_section:+.1f} dB",
        "Receive antenna and array": f"{budget.receive_gain:+.1f} dB",
        counted(verdict.scenario.radar.pulses, "pulse"): f"{budget.pulses:+.1f} dB",
        "Over noise and losses": f"{budget.noise_and_losses:+.1f} dB",
        "Signal over noise": f"{sum(budget):.1f} dB",
    }
    if verdict.scenario.clutter_model.heard_share == 0:
        return rows | {"Eclipsing": "all of it is lost"}
    rows["Clutter, jammers, eclipsing and the processor"] = f"{plain_db - sum(budget):+z.1f} dB"
    rows[f"SINR with {verdict.baseline}"] = f"{plain_db:.1f} dB"
    if verdict.uses_the_code and verdict.in_use.detection.is_trainable:
        rows["SINR with the code"] = f"{verdict.in_use.sinr_db:.1f} dB"
    return rows | {"SINR needed": f"{verdict.required_db:.1f} dB"}


def processor_rows(verdict: Verdict) -> dict[str, str]:
    """For the waveform in use."""
    found = processor_fields(verdict.scenario, verdict.requirement, verdict.in_use.detection)
    rows = {
        "Timing": (
            f"{counted(found['pulses'], 'pulse')} of {plain_number(1e6 * found['pulse_s'])} µs at "
            f"{show_quantity(found['prf_hz'], 'Hz')}, in {plain_number(1e3 * found['burst_s'])} ms"
        ),
        "Sample rate": show_quantity(found["sample_rate_hz"], "Hz"),
    }
    if "fft_size" in found:
        rows["Doppler FFT"] = f"{counted(found['fft_size'], 'point')}, untapered"
        lines = f" on each of {found['period']} lines" if found["period"] > 1 else ""
        rows["Adaptive filter"] = f"{counted(found['bins'], 'bin')}{lines}: {counted(found['weights'], 'weight')}"
    else:
        rows["Adaptive filter"] = "ideal, over all samples"
    rows["Training"] = (
        "none: the clutter is taken as known" if verdict.requirement.training_cells is None else "too short"
    )
    rows["Threshold"] = f"{found['threshold_db']:.1f} dB over the mean interference"
    if "training_cells" in found:
        rows["Training"] = f"the {found['training_cells']:,} nearest cells beyond a guard of {found['guard_cells']}"
        rows["Alignment"] = "each training cell is shifted in Doppler" if found["aligned"] else "none"
        rows["Threshold"] += f", or {found['kelly_threshold']:.3g} in Kelly's test"
    return rows


def sizes(workspace: Workspace) -> dict[str, str]:
    """What an aircraft must carry."""
    scenario, rows = workspace.scenario, {}
    for side, name, (count, spacing) in zip(("tx", "rx"), ("Transmit", "Receive"), scenario.virtual_axes, strict=False):
        height_m = workspace.antenna_heights_m.get(side)
        high = f", {plain_number(height_m)} m high" if height_m else ""
        rows[f"{name} antenna"] = f"{plain_number(count * spacing * scenario.wavelength_m)} m long{high}"
    if scenario.physical:
        duty = scenario.pulse_seconds * scenario.radar.prf_hz
        rows["Average power"] = show_quantity(duty * scenario.physical.peak_power_w, "W", 3)
    return rows


def limits(scenario: Scenario) -> list[str]:
    ground = (
        "The ground is smooth, of one terrain, and has no buildings or other strong points."
        if scenario.physical
        else "The paper's model has flat ground in a few range cells, and takes the echoes' strengths as given."
    )
    return [
        "All figures are computed. No code's gain has been measured on a real radar.",
        ground,
        "The arrays are perfect lines with matched channels, and the target stays in one range cell.",
        "The chance of detection is for a threshold that is exactly right. One that is learned costs more, most of all "
        "near the clutter.",
        "Speeds beyond half the blind speed are detected, but measured as slower ones of the other sign.",
        "A scan has one tilt, and no time for switching. Between the map's places nothing is computed.",
    ]
