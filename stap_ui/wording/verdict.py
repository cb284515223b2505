"""The verdict, in a manager's words. Nothing is decided here: all of it is read from a `Verdict`."""

import math
from typing import Literal, NamedTuple

from stap_core import Requirement
from stap_core.analysis import WORTH_A_CODE, Fluctuation, Performance, detection_probability, required_sinr_db
from stap_core.judging import USUAL_LOSS_DB, Standing, Verdict
from stap_core.physics import peak_sidelobe_db
from stap_ui.computations import Shown
from stap_ui.formats.workspace import SpeedUnit
from stap_ui.text import capitalized, counted, listed
from stap_ui.wording import readings, standing
from stap_ui.wording.advice import why_no_code
from stap_ui.wording.speeds import slowest, span, speed

Tone = Literal["good", "plain", "bad", "open"]
FLUCTUATIONS: dict[Fluctuation, str] = {"steady": "steady echo", "swerling1": "fluctuating echo (Swerling 1)"}
_MOST_NAMED = 4  # intervals of speeds
_LEVEL_DB = 0.05


class Headline(NamedTuple):
    tone: Tone
    title: str  # whether the radar does the job
    lead: str  # what the code adds, in a few words
    detail: str  # and with its figures
    reason: str = ""  # why it is missed, or how thinly it is met

    def __str__(self) -> str:
        return " ".join(filter(None, [f"{self.title.rstrip('…')}.", self.lead, self.detail, self.reason]))


class Card(NamedTuple):
    label: str
    value: str
    beside: str  # the other waveform's figure, or what the value means
    meaning: str


def headline(shown: Shown) -> Headline:
    verdict, unit = shown.verdict, shown.unit
    if shown.is_by_sinr and verdict.in_use.detection.is_trainable:
        return _by_sinr(shown)
    if verdict.coded is None:
        plain = f"With plain {verdict.baseline} the radar {_sees_here(verdict, verdict.plain.detection, unit)}."
        return Headline("open", "Searching for a code that sees slower targets…", "", plain)
    speeds, where = standing.speeds_wanted(verdict, unit), standing.where(verdict)
    if verdict.standing is None:
        return Headline("open", f"Checking targets {speeds} {where}…", *_what_the_code_adds(shown))
    if verdict.standing.margin_db is None:
        title = f"No speed is wanted: the requirement runs {speeds}"
        return Headline("open", title, *_what_the_code_adds(shown), "Lower its slowest speed, or raise its fastest.")
    if verdict.standing.missed_places or verdict.is_met:
        claim = f"{'all' if verdict.is_met else 'not all'} targets {speeds} are seen {where}"
    else:
        claim = f"targets {speeds} are seen {where}, but not often enough"
    title = f"{capitalized(standing.outcome(verdict))}: {claim}"
    return Headline(
        "good" if verdict.is_met else "bad", title, *_what_the_code_adds(shown), standing.reason(verdict, unit)
    )


def _what_the_code_adds(shown: Shown) -> tuple[str, str]:
    verdict, unit, baseline = shown.verdict, shown.unit, shown.verdict.baseline
    assert verdict.coded
    ours, plain = verdict.coded.detection, verdict.plain.detection
    it_sees, plain_sees = (_sees_here(verdict, each, unit) for each in (ours, plain))
    alone = verdict.standing_of(plain=True)
    with_plain = f"{baseline}, the usual plain sequence, {plain_sees}"
    if verdict.recommendation == "code" and plain.mdv_mps:
        with_plain = f"{baseline}, the usual plain sequence, stops at {speed(plain.mdv_mps, unit)}"
    with_plain += f" ({standing.by(alone)}{' over the area' if verdict.has_area else ''})." if alone else "."
    if verdict.scenario.clutter_model.heard_share == 0 and not verdict.has_area:
        return "No code can help:", "the target is eclipsed at this range."
    if verdict.origin == "declined":
        return f"Plain {baseline} is in use, by your choice:", f"it {plain_sees}. The code found {it_sees}."
    if verdict.origin == "outdone":
        return f"Keep plain {baseline}:", f"it {plain_sees}. The code found {it_sees}, but fails elsewhere in the area."
    if not ours.is_trainable:
        detail = f"its filter has {ours.weights:,} weights, and only {ours.training_cells:,} range cells to learn from."
        return "This radar cannot use this code:", f"{detail} {with_plain}"
    if verdict.recommendation == "code":
        lead = "This code helps:" if verdict.origin == "chosen" else "A code helps:"
        if alone and verdict.standing and verdict.standing.missed_places > alone.missed_places:
            lead = f"{lead[:-1]} at the target, but {baseline} serves more of the area:"
        price = (
            f" No code found within the usual {USUAL_LOSS_DB:g} dB of loss meets it, and this one makes other targets "
            f"up to {ours.max_loss_db:.1f} dB weaker."
        )
        return lead, f"it {it_sees}. {with_plain}{price if shown.is_unlimited else ''}"
    if verdict.recommendation is None:
        return "The search was cancelled", f"before it found a code worth having. Plain {baseline} {plain_sees}."
    if verdict.uses_the_code and ours.model_copy(update={"baseline": None}) == plain.baseline:
        return f"This is plain {baseline}:", f"it {plain_sees}."
    if verdict.uses_the_code:
        return "This code is not worth having:", f"it {it_sees}. {with_plain}"
    why = why_no_code(verdict.scenario, verdict.requirement)
    lead = "No phase code found is worth having:" if verdict.is_met is False else f"Keep plain {baseline}:"
    return lead, f"{f'plain {baseline}' if verdict.is_met is False else 'it'} {plain_sees}. {why}"


def _sees_here(verdict: Verdict, detection: Performance, unit: SpeedUnit) -> str:
    """With an area, this speaks of the target's place alone, and says so."""
    here = f" at the target's {readings.distance(verdict.scenario.target.range_m)}" if verdict.has_area else ""
    return sees(detection, unit) + here


def _by_sinr(shown: Shown) -> Headline:
    verdict = shown.verdict
    ours_db, plain_db = verdict.in_use.sinr_db, verdict.plain.sinr_db
    if verdict.coded is None:
        return Headline("open", "Designing a code…", "", f"{verdict.baseline} gives an SINR of {plain_db:.2f} dB.")
    tone: Tone = "good" if ours_db - plain_db > _LEVEL_DB else "plain"
    title = f"At {speed(verdict.scenario.speed_over_ground_mps, shown.unit)} this code is "
    detail = (
        "That is by the paper's measure: the target's echo over all that disturbs it (SINR), behind the ideal filter."
    )
    return Headline(tone, title + readings.gain(ours_db - plain_db, verdict.baseline, 1), "", detail)


def sees(detection: Performance, unit: SpeedUnit) -> str:
    if not detection.detected_share:
        return "sees no targets"
    if detection.mdv_mps is None:
        return f"misses {1 - detection.detected_share:.0%} of all speeds, the fastest among them"
    if detection.mdv_mps == 0:
        return "sees every speed, as the target outshines the ground even when it stands"
    return f"sees {'all ' if detection.blind_speeds_mps else ''}targets down to {speed(detection.mdv_mps, unit)}"


def cards(shown: Shown) -> list[Card]:
    """What the waveform in use achieves for the requirement's own speeds, sector and area, and what it costs."""
    if shown.is_by_sinr:
        return _cards_by_sinr(shown)
    verdict, unit, need = shown.verdict, shown.unit, shown.verdict.requirement
    name = verdict.baseline if verdict.uses_the_code else shown.label
    other = verdict.coded and verdict.standing_of(plain=verdict.uses_the_code)
    (mdv, chance), (other_mdv, other_chance) = (_figures(each, need, unit) for each in (verdict.standing, other))
    across = f"across ±{need.sector_for(verdict.scenario):.2g}°{' at every place' if verdict.has_area else ''}"
    return [
        Card(
            f"Slowest speed seen{' everywhere' if verdict.has_area else ''}",
            mdv,
            f"{name}: {other_mdv}",
            f"The minimum detectable velocity (MDV): every faster target is seen, either way, {across}. "
            "It is over the ground, along the line of sight.",
        ),
        Card(
            "Chance to see the hardest target",
            chance,
            f"{name}: {other_chance}",
            f"The least chance of any target {standing.speeds_wanted(verdict, unit)}, either way, {across}. "
            f"{meaning_of_seen(need)} {readings.detection_basis(verdict.scenario)}",
        ),
        _cost(shown) if verdict.uses_the_code else _gain_forgone(verdict),
    ]


def _figures(found: Standing | None, need: Requirement, unit: SpeedUnit) -> tuple[str, str]:
    if found is None:
        return "…", "…"
    missed = ": missed" if found.missed_places else ""
    return slowest(found.mdv_mps, unit), "—" if found.margin_db is None else least_chance(
        found.margin_db, need
    ) + missed


def least_chance(margin_db: float, need: Requirement) -> str:
    sinr_db = required_sinr_db(need) + margin_db
    return readings.probability(detection_probability(sinr_db, need.false_alarm_probability, need.fluctuation))


def _cost(shown: Shown) -> Card:
    verdict, baseline, ours = shown.verdict, shown.verdict.baseline, shown.verdict.in_use.detection
    weaker = (
        f"Targets that {baseline} sees are up to {ours.max_loss_db:.1f} dB weaker with this code. At long range there "
        "is no signal to spare for that."
    )
    here = f" at {readings.distance(verdict.scenario.target.range_m)}" if verdict.has_area else ""
    if not ours.is_trainable:
        return Card("What it costs", "—", "it cannot be used", "Its filter cannot be trained.")
    if lost := ours.lost_mps:
        value = f"{span(*max(lost, key=lambda ends: ends[1] - ends[0]), shown.unit)} {shown.unit}"
        more = f", and {len(lost) - 1} more" if len(lost) > 1 else ""
        return Card("Speeds that it loses", value, f"which {baseline} sees{here}{more}", weaker)
    if round(ours.max_loss_db, 1) == 0:
        return Card("What it costs", "nothing", f"against {baseline}", weaker)
    return Card("What it costs", f"up to {ours.max_loss_db:.1f} dB", f"on other speeds, all still seen{here}", weaker)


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
    parts = ["Computed for smooth ground" if scenario.physical else "Computed"]
    if scenario.physical is None:
        parts[0] += f", with clutter in {counted(len(scenario.ring_lags), 'range cell')} only"
    if need.training_cells is None:
        parts[0] += " and with the clutter known"
    if verdict.uses_the_code and verdict.in_use.code.period > 1:
        parts.append("The gain needs a wide transmit array, and phases switched from pulse to pulse")
    elif verdict.uses_the_code and verdict.in_use.code.as_weighted_sequence(scenario) is None:
        parts.append("Each transmitter needs a waveform of its own")
    if need.aligned and need.training_cells and scenario.crab_rad:
        parts.append("The processor must align its training cells in Doppler")
    return ". ".join(parts) + "."


def warnings(shown: Shown) -> list[str]:
    """What goes with the verdict wherever it is given."""
    verdict = shown.verdict
    if shown.is_by_sinr:
        return verdict.cautions
    blind = blind_speeds(shown.in_use.label, verdict.in_use.detection, shown.unit)
    return list(filter(None, [_unwanted_target(shown), blind, *verdict.cautions, shown.rounded_pulse]))


def _unwanted_target(shown: Shown) -> str | None:
    """Where the user has stated two speeds, the requirement may be met and the target still missed."""
    verdict, target_mps = shown.verdict, shown.verdict.scenario.speed_over_ground_mps
    is_wanted = verdict.requirement.slowest_mps <= abs(target_mps) <= verdict.requirement.fastest_for(verdict.scenario)
    if is_wanted or verdict.in_use.sinr_db >= verdict.required_db or not verdict.in_use.detection.detected_share:
        return None
    return f"Your target is not seen, but its {speed(target_mps, shown.unit)} is not among the speeds required."


def blind_speeds(label: str, detection: Performance, unit: SpeedUnit) -> str | None:
    """Those that are missed although slower ones are seen."""
    if not (blind := sorted(detection.blind_speeds_mps, key=lambda ends: ends[0] - ends[1])):
        return None
    named = [span(*ends, unit) for ends in sorted(blind[:_MOST_NAMED])]
    more = f", and in {counted(len(blind) - _MOST_NAMED, 'narrower gap')}" if len(blind) > _MOST_NAMED else ""
    return f"{label} is blind from {listed(named)} {unit}{more} (+ is closing)."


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
        "Margin of the requirement": standing.margin(detection.margin_db),
        "Slowest speed seen (MDV)": slowest(detection.mdv_mps, unit),
        "Share of speeds seen": f"{detection.detected_share:.1%}",
        "SINR at the target": f"{detection.sinr_db:.2f} dB"
        if detection.is_trainable and detection.sinr_db > -999
        else "—",
        "Chance to see it, in the look direction": readings.probability(detection.probability(need)),
        "Chance to see the hardest target": "—"
        if detection.margin_db is None
        else least_chance(detection.margin_db, need),
        "Largest loss on the baseline": f"{detection.max_loss_db:.1f} dB" if detection.is_trainable else "—",
        "Filter": processor(detection, need),
    }
