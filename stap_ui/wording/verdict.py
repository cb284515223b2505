"""The verdict, in a manager's words. Nothing is decided here: all of it is read from a `Verdict`."""

import math
from typing import Literal, NamedTuple

from stap_core import Requirement
from stap_core.analysis.causes import Cause, Kind
from stap_core.analysis.performance import WORTH_A_CODE, Performance
from stap_core.analysis.requirement import Fluctuation, required_sinr_db
from stap_core.analysis.sensitivity import Trend
from stap_core.physics.codes import peak_sidelobe_db
from stap_core.verdict import Verdict
from stap_ui.computations import Shown
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.text import counted, listed
from stap_ui.wording import readings
from stap_ui.wording.advice import why_no_code
from stap_ui.wording.speeds import slowest, span, speed

Tone = Literal["good", "plain", "bad", "open"]
FLUCTUATIONS: dict[Fluctuation, str] = {"steady": "steady echo", "swerling1": "fluctuating echo (Swerling 1)"}
_MOST_NAMED = 4  # intervals of speeds
_LEVEL_DB = 0.05
_CAUSES: dict[Kind, str] = {
    "weak": "Even in noise alone it would be {:.1f} dB short: it needs more power or gain.",
    "elevation": "It lies outside the elevation beam, which costs {:.0f} dB.",
    "azimuth": "It lies far from the antennas' broadside, which costs {:.0f} dB.",
    "eclipsed": "Its echo arrives while the radar transmits.",
    "jammed": "Nulling the jammers costs {:.0f} dB in its direction.",
    "grating lobe": "A jammer or the ground on a grating lobe of the receivers costs {:.0f} dB.",
    "blind speed": "It moves at a blind speed, where it looks like the ground. That costs {:.0f} dB.",
    "folded ground": (
        "The ground in the beam spreads over more than the blind speed, so it folds onto every speed and costs {:.0f} "
        "dB. Try a higher pulse repetition frequency or a narrower beam."
    ),
    "slow": "It is so slow that filtering out the ground's echo costs {:.0f} dB.",
}


class Headline(NamedTuple):
    tone: Tone
    title: str
    detail: str

    def __str__(self) -> str:
        return f"{self.title}. {self.detail}"


class Card(NamedTuple):
    label: str
    value: str
    beside: str  # the other waveform's figure, or what the value means
    meaning: str


def headline(shown: Shown) -> Headline:
    verdict, unit = shown.verdict, shown.unit
    baseline, plain = verdict.baseline, verdict.plain.detection
    if verdict.scenario.clutter_model.heard_share == 0:
        detail = "Its echo arrives while the radar transmits, and no code can change that."
        return Headline("bad", "At this range the target is eclipsed", detail)
    with_plain = f"With plain {baseline} the radar {sees(plain, unit)}."
    if verdict.coded is None and shown.is_by_sinr:
        return Headline("open", "Designing a code…", f"{baseline} gives the target an SINR of {plain.sinr_db:.2f} dB.")
    if verdict.coded is None:
        return Headline("open", "Searching for a code that sees slower targets…", with_plain)
    ours = verdict.coded.detection
    if not ours.is_trainable:
        detail = f"Its filter has {ours.weights:,} weights, and only {ours.training_cells:,} range cells to learn from."
        return Headline("bad", "This radar cannot use this code", f"{detail} {with_plain}")
    if shown.is_by_sinr:
        return _by_sinr(shown)
    if verdict.recommendation == "code":
        other = f"stops at {slowest(plain.mdv_mps, unit)}" if plain.mdv_mps else sees(plain, unit)
        title = (
            f"A code helps: it {sees(ours, unit)}" if verdict.origin != "chosen" else f"This code {sees(ours, unit)}"
        )
        return Headline("good", title, f"{baseline}, the usual plain sequence, {other}.")
    if verdict.recommendation is None:
        return Headline("open", "The search was cancelled before it found a code worth having", with_plain)
    if not ours.detected_share and not plain.detected_share:
        across = f"across the ±{verdict.requirement.sector_for(verdict.scenario):.2g}° watched"
        detail = f"That holds for {baseline} and for {'this code' if verdict.uses_the_code else 'every code found'}."
        is_seen_ahead = max(ours.sinr_db, plain.sinr_db) >= verdict.required_db
        return Headline("bad", f"This radar sees no speed {across if is_seen_ahead else 'of this target'}", detail)
    if verdict.uses_the_code and ours == plain:
        return Headline("plain", f"This is plain {baseline}", f"It {sees(plain, unit)}.")
    if verdict.uses_the_code:
        detail = f"It {sees(ours, unit)}. {with_plain}"
        return Headline("plain", f"This code is not worth having: plain {baseline} would serve", detail)
    detail = f"It {sees(plain, unit)}. {why_no_code(verdict.scenario, verdict.requirement)}"
    return Headline(
        "plain" if plain.mdv_mps is not None else "bad", f"Keep plain {baseline}: no code found is worth it", detail
    )


def _by_sinr(shown: Shown) -> Headline:
    verdict = shown.verdict
    ours_db, plain_db = verdict.in_use.sinr_db, verdict.plain.sinr_db
    tone: Tone = "good" if ours_db - plain_db > _LEVEL_DB else "plain"
    title = f"At {speed(verdict.scenario.speed_over_ground_mps, shown.unit)} this code is "
    detail = (
        "That is by the paper's measure: the target's echo over all that disturbs it (SINR), behind the ideal filter."
    )
    return Headline(tone, title + readings.gain(ours_db - plain_db, verdict.baseline, 1), detail)


def sees(detection: Performance, unit: SpeedUnit) -> str:
    if not detection.detected_share:
        return "sees no targets"
    if detection.mdv_mps is None:
        return f"misses {1 - detection.detected_share:.0%} of all speeds, the fastest among them"
    if detection.mdv_mps == 0:
        return "sees every speed, as the target outshines the ground even when it stands"
    return f"sees {'all ' if detection.blind_speeds_mps else ''}targets down to {speed(detection.mdv_mps, unit)}"


def has_a_reach(shown: Shown) -> bool:
    """Whether the last card is about the range at which the gain ends."""
    verdict = shown.verdict
    if not (verdict.scenario.physical and verdict.uses_the_code and verdict.recommendation == "code"):
        return False
    return verdict.on_trial.claim == "mdv" and not verdict.in_use.detection.lost_mps


def cards(shown: Shown, reach: Trend | None = None) -> list[Card]:
    """What the waveform in use achieves, what that means for this target, and what it costs."""
    if shown.is_by_sinr:
        return _cards_by_sinr(shown)
    verdict, unit, need = shown.verdict, shown.unit, shown.verdict.requirement
    ours, chance = verdict.in_use.detection, readings.probability(verdict.in_use.detection.probability(need))
    name, other = (verdict.baseline, verdict.plain) if verdict.uses_the_code else (shown.label, verdict.coded)
    besides = ["searching…"] * 2
    if other is not None:
        besides = [slowest(other.detection.mdv_mps, unit), readings.probability(other.detection.probability(need))]
    return [
        Card(
            "Slowest speed seen",
            slowest(ours.mdv_mps, unit),
            f"{name}: {besides[0]}",
            "The minimum detectable velocity (MDV): every faster target is seen, either way, across the sector. "
            "It is over the ground, along the line of sight.",
        ),
        Card(
            f"Chance to see a {speed(verdict.scenario.speed_over_ground_mps, unit)} target",
            chance if ours.sinr_db >= verdict.required_db else f"{chance}: missed",
            f"{name}: {besides[1]}",
            f"{meaning_of_seen(need)} {readings.detection_basis(verdict.scenario)}",
        ),
        _cost(shown, reach) if verdict.uses_the_code else _gain_forgone(verdict),
    ]


def _cost(shown: Shown, reach: Trend | None) -> Card:
    baseline, ours = shown.verdict.baseline, shown.verdict.in_use.detection
    weaker = f"Targets that {baseline} sees are up to {ours.max_loss_db:.1f} dB weaker with this code."
    if not ours.is_trainable:
        return Card("What it costs", "—", "it cannot be used", "Its filter cannot be trained.")
    if lost := ours.lost_mps:
        value = f"{span(*max(lost, key=lambda ends: ends[1] - ends[0]), shown.unit)} {shown.unit}"
        more = f", and {len(lost) - 1} more" if len(lost) > 1 else ""
        return Card("Speeds that it loses", value, f"which {baseline} sees{more}", weaker)
    if has_a_reach(shown):
        meaning = (
            f"{weaker} At long range there is no signal to spare for that. The code and the antennas' tilt are kept."
        )
        return Card("What it costs", *_end_of_the_gain(reach, baseline), meaning)
    if round(ours.max_loss_db, 1) == 0:
        return Card("What it costs", "nothing", f"against {baseline}", weaker)
    return Card("What it costs", f"up to {ours.max_loss_db:.1f} dB", "on other speeds, all still seen", weaker)


def _end_of_the_gain(reach: Trend | None, baseline: str) -> tuple[str, str]:
    if reach is None:
        return "…", "trying longer ranges"
    assert reach.mdvs_mps is not None
    if (end_m := reach.first_loss(1)) is None:
        return "signal on fast targets", f"still ahead at {readings.distance(reach.x[-1])}"
    ours_mps, plain_mps = reach.mdvs_mps[:, reach.x == end_m].ravel()
    there = f"{baseline} does {'better' if plain_mps < ours_mps else 'about as well'} at that range"
    return (
        f"gain ends at {readings.distance(end_m)}",
        "both fail at that range" if ours_mps == plain_mps == math.inf else there,
    )


def _gain_forgone(verdict: Verdict) -> Card:
    meaning = (
        f"A code needs phase shifters, and costs signal. It is advised if it lowers the MDV by {WORTH_A_CODE:.0%}."
    )
    label, needed = "What a code would gain", f"worth it from a {WORTH_A_CODE:.0%} lower slowest speed"
    if verdict.coded is None:
        return Card("What a code costs", "…", "searching…", meaning)
    ours, plain = verdict.coded.detection, verdict.plain.detection
    if not ours.beats(plain):
        return Card(label, "nothing", needed, meaning)
    if ours.mdv_mps is None or not plain.mdv_mps:
        return Card(
            label, f"{ours.detected_share - plain.detected_share:.0%} more speeds", "but it too has no MDV", meaning
        )
    return Card(label, f"{math.floor(1000 * (1 - ours.mdv_mps / plain.mdv_mps)) / 10:g}%", needed, meaning)


def _cards_by_sinr(shown: Shown) -> list[Card]:
    verdict, baseline = shown.verdict, shown.verdict.baseline
    ours, plain = verdict.in_use, verdict.plain
    gains_db = ours.curve_db - plain.curve_db
    sidelobes_db = [peak_sidelobe_db(verdict.scenario, each.code) for each in (ours, plain)]
    found = [
        Card("SINR", f"{ours.sinr_db:.2f} dB", f"{baseline}: {plain.sinr_db:.2f} dB", "3 dB more is twice the power."),
        Card(
            "Cost at other speeds",
            f"up to {-gains_db.min():.1f} dB" if gains_db.min() < -_LEVEL_DB else "nothing",
            f"against {baseline}",
            "The paper designs a code for one known speed. This is the most that it loses at any other.",
        ),
        Card(
            "Peak range sidelobe",
            f"{sidelobes_db[0]:.1f} dB",
            f"{baseline}: {sidelobes_db[1]:.1f} dB",
            "Lower is better. High sidelobes let a strong echo mask a weak one at another range.",
        ),
    ]
    return found if verdict.coded else [each._replace(value="…") for each in found]


def conditions(shown: Shown) -> str:
    """On which the verdict holds."""
    verdict, scenario, need = shown.verdict, shown.verdict.scenario, shown.verdict.requirement
    parts = [f"Simulated, at {readings.distance(scenario.target.range_m)}" if scenario.physical else "Simulated"]
    if scenario.physical is None:
        parts[0] += f", with clutter in {counted(len(scenario.ring_lags), 'range cell')} only"
    if need.training_cells is None:
        parts[0] += " and with the clutter known"
    if verdict.uses_the_code and verdict.in_use.code.period > 1:
        parts.append("The gain needs a wide transmit array, and phases switched from pulse to pulse")
    elif verdict.uses_the_code and verdict.in_use.code.as_weighted_sequence(scenario) is None:
        parts.append("Each transmitter needs a waveform of its own")
    if (
        need.aligned
        and need.training_cells
        and (scenario.crab_rad or scenario.target.azimuth_deg)
        and scenario.physical
    ):
        parts.append("The processor must align its training cells in Doppler")
    return ". ".join(parts) + "."


def compliance_here(shown: Shown) -> Headline:
    """Of a requirement without an area."""
    scenario, need = shown.verdict.scenario, shown.verdict.requirement
    is_met = shown.verdict.in_use.detection.meets(need)
    place = f"{readings.distance(scenario.target.range_m)}, within {need.sector_for(scenario):.2g}°"
    place += f" of azimuth {scenario.target.azimuth_deg:g}°"
    detail = f"Wanted: every speed from {speed(need.slowest_mps, shown.unit)}, at {place}."
    return Headline(
        "good" if is_met else "bad", f"The requirement is {'met' if is_met else 'not met'} at this one place", detail
    )


def warnings(shown: Shown) -> list[str]:
    """What goes with the verdict wherever it is given."""
    verdict = shown.verdict
    if shown.is_by_sinr:
        return verdict.cautions
    blind = blind_speeds(shown.in_use.label, verdict.in_use.detection, shown.unit)
    return list(filter(None, [why_missed(verdict), blind, *verdict.cautions]))


def blind_speeds(label: str, detection: Performance, unit: SpeedUnit) -> str | None:
    """Those that are missed although slower ones are seen."""
    if not (blind := sorted(detection.blind_speeds_mps, key=lambda ends: ends[0] - ends[1])):
        return None
    named = [span(*ends, unit) for ends in sorted(blind[:_MOST_NAMED])]
    more = f", and in {counted(len(blind) - _MOST_NAMED, 'narrower gap')}" if len(blind) > _MOST_NAMED else ""
    return f"{label} is blind from {listed(named)} {unit}{more} (+ is closing)."


def why_missed(verdict: Verdict) -> str | None:
    if not verdict.causes or verdict.scenario.clutter_model.heard_share == 0:
        return None
    short_db = verdict.required_db - verdict.in_use.sinr_db
    opening = (
        f"Your target is missed: it is {short_db:.1f} dB too weak."
        if short_db >= 0.05
        else "Your target is just missed."
    )
    return " ".join([opening, *map(_cause, verdict.causes)])


def _cause(cause: Cause) -> str:
    if cause.kind == "weak" and cause.loss_db < 0.05:
        return "It has little to spare over the noise."
    return _CAUSES[cause.kind].format(cause.loss_db)


def meaning_of_seen(need: Requirement) -> str:
    return (
        f"“Seen” means a chance of {100 * need.detection_probability:g}% of detecting a "
        f"{FLUCTUATIONS[need.fluctuation]} in one look, with one false alarm in "
        f"{1 / need.false_alarm_probability:,.0f} tests. That takes a signal "
        f"{required_sinr_db(need):.1f} dB above the interference (SINR)."
    )


def processor(detection: Performance, need: Requirement) -> str:
    if not detection.is_trainable:
        return f"{detection.weights:,} weights: too many"
    if need.is_ideal:
        return "ideal, with the clutter known"
    cells = detection.training_cells
    learning = "clutter known" if cells is None else f"learned from {cells:,} range cells"
    lines = f" on each of {detection.period} lines" if detection.period > 1 else ""
    return f"{counted(detection.bins, 'Doppler bin')}{lines}, {detection.weights:,} weights, {learning}"


def table_column(detection: Performance, need: Requirement, unit: SpeedUnit) -> dict[str, str]:
    """One code's column in a table."""
    return {
        "Slowest speed seen (MDV)": slowest(detection.mdv_mps, unit),
        "Share of speeds seen": f"{detection.detected_share:.1%}",
        "SINR at the target": f"{detection.sinr_db:.2f} dB"
        if detection.is_trainable and detection.sinr_db > -999
        else "—",
        "Chance of detecting it": readings.probability(detection.probability(need)),
        "Largest loss on the baseline": f"{detection.max_loss_db:.1f} dB" if detection.is_trainable else "—",
        "Filter": processor(detection, need),
    }
