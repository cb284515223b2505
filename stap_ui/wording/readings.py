"""Fields and results in plain words, for the pages, the report and the command line."""

import math
from typing import TYPE_CHECKING, Any

from stap_core import Result, Scenario, Settings
from stap_core.basics import show_quantity
from stap_core.judging import NO_LIMIT_DB
from stap_core.physics import baseline_name, patches_needed
from stap_core.running import Rows
from stap_core.settings import METHODS
from stap_ui.formats.naming import titled
from stap_ui.formats.workspace import Workspace
from stap_ui.paper.reproduction import in_words
from stap_ui.text import counted, slug
from stap_ui.wording.fields import describe

if TYPE_CHECKING:
    import pandas as pd

_LOOSEST_BOUND_DB = 3  # above the code, beyond which a bound is true but tells nothing
_COLUMNS = {"paper": "Published", "ours": "Same method, run here", "difference": "Difference", "refined": "Our search"}
METHOD_NAMES = {name: method.title for name, method in METHODS.items()} | {
    "refined": "Our search",
    "paper": "The paper's",
}


def file_stem(scenario: Scenario) -> str:
    return slug(titled(scenario).name)[:60].strip("-") or "scenario"


def alphabet_name(alphabet: int) -> str:
    return "binary" if alphabet == 2 else f"{alphabet}-phase"


def distance(range_m: float) -> str:
    return show_quantity(range_m, "m", 3)


def recipe(scenario: Scenario, settings: Settings, *, cancelled: bool = False) -> str:
    sequence = settings.sequence_for(scenario)
    kind = "Chip code" if settings.family_for(scenario) == "chip" else f"Pulse code on {sequence}"
    kind += f" with D = {settings.alphabet} phases"
    if settings.goal == "mdv":
        kind += ", for the slowest speed" + (
            " with no limit on its loss" if settings.max_loss_db == NO_LIMIT_DB else ""
        )
    if settings.band_mps is not None:
        kind += ", for {:z.4g} to {:z.4g} m/s".format(*band_over_ground(scenario, settings))
    if settings.max_sidelobe_db is not None:
        kind += f", with sidelobes limited to {settings.max_sidelobe_db:g} dB"
    return f"{kind}, by {method_of(settings, cancelled=cancelled)}"


def method_of(settings: Settings, *, cancelled: bool = False) -> str:
    name = {"refined": "our search", "paper": "the paper's method"}.get(settings.method, METHOD_NAMES[settings.method])
    if cancelled:
        return f"{name}, cancelled early"
    return f"{name} at {settings.effort} effort" if settings.method == "refined" else name


def waveform_in_use(workspace: Workspace, uses_the_code: bool = True) -> str:
    if workspace.uses_own_code:
        return "Your own"
    if not uses_the_code:
        return f"Plain {workspace.baseline_name}, steered at the target"
    made = recipe(workspace.scenario, workspace.search_settings, cancelled=workspace.stage == "cancelled")
    if workspace.found_by != "kept":
        return made
    turned = ", with its beam turned" if workspace.turn_cycles else ""
    return f"{made.rpartition(', by ')[0]}, kept from before a change{turned}"


def essentials(scenario: Scenario) -> str:
    """What is easily overlooked when a preset is edited."""
    radar, jammers = scenario.radar, scenario.jammers
    jamming = f"a jammer at {jammers[0].doa_deg:g}°" if len(jammers) == 1 else counted(len(jammers), "jammer")
    parts = [show_quantity(radar.carrier_hz, "Hz", 3), f"{radar.transmitters} × {radar.receivers} antennas"]
    if scenario.physical:
        parts.append(show_quantity(scenario.physical.peak_power_w, "W", 3))
    return ", ".join([*parts, counted(radar.pulses, "pulse"), jamming])


def is_tight(bound_db: Any, sinr_db: Any) -> Any:
    return bound_db - sinr_db <= _LOOSEST_BOUND_DB


def bound(result: Result) -> str | None:
    if result.settings.goal == "mdv":
        return _speed_bound(result)
    sentences: list[str | None] = []
    if result.best_possible:
        kind = f"{alphabet_name(result.alphabet)} {result.family} code"
        sentences.append(f"This is the best possible {kind}: every one was tried.")
    if result.family == "pulse" or not result.best_possible:
        sentences.append(_gap(result))
    return " ".join(filter(None, sentences)) or None


def _speed_bound(result: Result) -> str | None:
    if result.mdv_bound_mps is None:
        return None
    step = 10.0 ** (math.floor(math.log10(result.mdv_bound_mps)) - 2)
    proven_mps = math.floor(result.mdv_bound_mps / step) * step  # rounded down, so that the sentence stays true
    return f"No constant-modulus waveform, behind any processor, has an MDV below {proven_mps:.3g} m/s here."


def _gap(result: Result) -> str | None:
    if (bound_db := result.any_waveform_bound_db or result.bound_db) is None:
        return None
    if not is_tight(bound_db, result.sinr_db):
        return "The proven bound is too loose here to say whether a better code exists."
    rivals = (
        f"{alphabet_name(result.alphabet)} chip code"
        if result.family == "chip"
        else "constant-modulus waveform of any kind"
    )
    # Rounded up, so that the sentence stays true.
    gap_db = math.ceil(100 * (bound_db - result.sinr_db)) / 100
    text = f"No {rivals} can beat this one by more than {gap_db:.2f} dB in this scenario."
    if result.settings.band_mps is not None:
        text += (
            f" This bound is for the SINR at {result.scenario.speed_over_ground_mps:z.4g} m/s, not for the band's mean."
        )
    if result.settings.max_sidelobe_db is not None:
        text += " It also counts codes that break the sidelobe limit."
    return text


def band_over_ground(scenario: Scenario, settings: Settings) -> tuple[float, float]:
    assert settings.band_mps
    low, high = (round(end - scenario.notch_velocity_mps, 9) for end in settings.band_mps)
    return low, high


def coarse_patches(scenario: Scenario) -> str | None:
    if scenario.physical or scenario.clutter.patches >= patches_needed(scenario):
        return None
    return (
        f"With {scenario.clutter.patches:,} patches the clutter has gaps that this radar can see through, so every "
        f"SINR may be far too high. It needs at least {patches_needed(scenario):,}."
    )


def enough_patches(scenario: Scenario) -> dict[str, float]:
    """The changes that close those gaps at the same total power."""
    count = min(patches_needed(scenario), int(describe("clutter.patches").high))
    weaker_db = 10 * math.log10(count / scenario.clutter.patches)
    return {"clutter.patches": count, "clutter.patch_power_db": round(scenario.clutter.patch_power_db - weaker_db, 3)}


def detection_basis(scenario: Scenario) -> str:
    if scenario.physical:
        target = f"{scenario.physical.target_rcs_m2:g} m² at {show_quantity(scenario.target.range_m, 'm')}"
        return f"This is for a target of {target}, by the radar equation."
    return (
        f"In the paper's model this rests on the target strength that was entered, {scenario.target.power_db:g} dB, "
        "and not on the target's range. For a verdict from the radar equation, choose Real radar on Scenario."
    )


def band(result: Result) -> str | None:
    if result.settings.band_mps is None:
        return None
    low, high = band_over_ground(result.scenario, result.settings)
    return (
        f"From {low:z.4g} to {high:z.4g} m/s over the ground the mean SINR is {result.band_mean_db:.2f} dB "
        f"and the worst is {result.band_worst_db:.2f} dB."
    )


def sidelobe_limit(result: Result) -> str | None:
    if (limit_db := result.settings.max_sidelobe_db) is None:
        return None
    if result.sidelobe_limit_met:
        return f"The sidelobe limit of {limit_db:g} dB is met: the peak is {result.peak_sidelobe_db:.2f} dB."
    if result.family == "pulse":
        return (
            f"The sidelobe limit of {limit_db:g} dB is not met: a pulse code has the sidelobes of its sequence, "
            f"{result.peak_sidelobe_db:.2f} dB. Try another sequence, or a longer one."
        )
    return (
        f"The sidelobe limit of {limit_db:g} dB is not met: no such code was found. This is the nearest, with a "
        f"peak of {result.peak_sidelobe_db:.2f} dB. Raise the limit, or try a longer code or more phases."
    )


def missing_baseline(scenario: Scenario, wanted: str | None) -> str | None:
    used = baseline_name(scenario, wanted)
    if used == (wanted or "Barker"):
        return None
    return f"There is no {wanted or 'Barker'} code at this size, so the baseline is the {used} code."


def gain(gain_db: float, baseline: str, digits: int = 2) -> str:
    if round(gain_db, digits) == 0:
        return f"level with {baseline}"
    return f"{abs(gain_db):.{digits}f} dB {'above' if gain_db > 0 else 'below'} {baseline}"


def probability(value: float) -> str:
    return "> 99.9%" if value > 0.999 else "< 0.1%" if value < 0.001 else f"{value:.1%}"


def reproduction_tables(rows: Rows) -> dict[str, "pd.DataFrame"]:
    """The closing tables of the paper's experiments, as text, by their titles."""
    import pandas as pd  # slow to import

    def cells(row: dict[str, Any], columns: tuple[str, ...]) -> dict[str, Any]:
        figures = {
            _COLUMNS[name]: ""
            if row[name] is None
            else f"{row[name]:{'+' if name == 'difference' else ''}z.2f} {row['unit']}"
            for name in columns
        }
        return {"Figure": row["figure"], "Quantity": in_words(row["quantity"]), **figures}

    tables = {
        "The paper's values beside ours": [
            cells(row, ("paper", "ours", "difference", "refined")) for row in rows if row["paper"] is not None
        ],
        "Our values where the paper gives none": [
            cells(row, ("ours", "refined")) for row in rows if row["paper"] is None
        ],
    }
    return {title: pd.DataFrame(table) for title, table in tables.items() if table}
