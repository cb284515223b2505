"""The verdict, in a manager's words. All of it is read from a `Performance`."""

from collections.abc import Mapping
from typing import NamedTuple

from stap_core import Scenario
from stap_core.analysis import budget
from stap_core.analysis.cautions import eclipse, eclipsed_share, unmeasured_wind
from stap_core.analysis.requirement import Fluctuation, Requirement, detection_probability, required_sinr_db
from stap_core.analysis.survey import Performance
from stap_core.basics.numerics import from_db, to_db
from stap_ui.wording import readings

WORTH_A_CODE = 0.1  # of the baseline's MDV, or of all speeds where there is none
_KMH_PER_MPS = 3.6
_CAUSE_DB = 3
_MOST_NAMED = 4  # intervals of blind speeds
FLUCTUATIONS: dict[Fluctuation, str] = {"steady": "steady echo", "swerling1": "fluctuating echo (Swerling 1)"}


class Card(NamedTuple):
    label: str
    value: str
    beside: str  # the baseline's figure, or what the value means
    meaning: str


def is_worth_a_code(ours: Performance) -> bool:
    assert ours.baseline
    if ours.mdv_mps is None:
        return ours.baseline.mdv_mps is None and ours.detected_share > ours.baseline.detected_share + WORTH_A_CODE
    return ours.baseline.mdv_mps is None or ours.mdv_mps < (1 - WORTH_A_CODE) * ours.baseline.mdv_mps


def verdict(
    scenario: Scenario, ours: Performance, baseline: str, need: Requirement, *, is_best_found: bool = False
) -> str:
    """What the radar sees with each code. Only of the best code found can it say that a code is not worth having."""
    share, comparison = round(eclipsed_share(scenario), 2), _comparison(scenario, ours, baseline, is_best_found)
    if share == 1:
        return "The target is wholly eclipsed: at this range its echo arrives while the radar transmits."
    if share:
        return f"The target is {share:.0%} eclipsed. If it were not: {comparison}"
    assert ours.baseline
    sees_others = ours.is_trainable and ours.detected_share > 0
    if sees_others and max(ours.sinr_db, ours.baseline.sinr_db) < required_sinr_db(need):
        return f"{comparison} Both miss your target."
    return comparison


def _comparison(scenario: Scenario, ours: Performance, baseline: str, is_best_found: bool) -> str:
    theirs = ours.baseline
    assert theirs
    noun = "vehicles" if scenario.physical and not scenario.physical.spread_mps else "targets"
    if not ours.is_trainable:
        return (
            f"This radar cannot use this code: its filter has {ours.weights:,} weights to learn from "
            f"{ours.training_cells:,} range cells. With {baseline} it {_sees(theirs, noun)}."
        )
    if not ours.detected_share and not theirs.detected_share:
        return f"This radar detects the target at no speed, with {baseline} or with this code."
    if is_best_found and not is_worth_a_code(ours):
        return f"Keep the plain {baseline} sequence: it {_sees(theirs, noun)}, and {_little_gain(ours, theirs)}."
    mine = f"With this code the radar {_sees(ours, noun)}."
    if ours.mdv_mps and theirs.mdv_mps:
        verb = "stops at" if theirs.mdv_mps > ours.mdv_mps else "reaches"
        same = kmh(ours.mdv_mps) == kmh(theirs.mdv_mps)
        return f"{mine} So does {baseline}." if same else f"{mine} {baseline} {verb} {kmh(theirs.mdv_mps)}."
    return f"{mine} With {baseline} it {_sees(theirs, noun)}."


def warnings(scenario: Scenario, detections: Mapping[str, Performance], need: Requirement) -> list[str]:
    """What goes with the verdict wherever it is given. The first detection is the code's."""
    ours = next(iter(detections.values()))
    why_missed = obstacle(scenario, ours.sinr_db, need) if ours.is_trainable else None
    return list(
        filter(
            None,
            [
                *(blind_speeds(*each) for each in detections.items()),
                why_missed,
                eclipse(scenario),
                unmeasured_wind(scenario),
            ],
        )
    )


def blind_speeds(label: str, detection: Performance) -> str | None:
    """Those that are missed although slower ones are seen."""
    if not (blind := sorted(detection.blind_speeds_mps, key=lambda ends: ends[0] - ends[1])):
        return None
    named = [f"{low:+.3g} to {high:+.3g}" for low, high in sorted(blind[:_MOST_NAMED])]
    more = f", and in {len(blind) - _MOST_NAMED} narrower gaps" if len(blind) > _MOST_NAMED else ""
    return f"{label} is blind from {readings.listed(named)} m/s{more} (+ is closing)."


def cards(scenario: Scenario, ours: Performance, baseline: str, need: Requirement) -> list[Card]:
    """What the code buys, what that means for this target, and what it costs."""
    theirs = ours.baseline
    assert theirs
    heard_db = [each.sinr_db + to_db(1 - eclipsed_share(scenario)) for each in (ours, theirs)]
    chance, other_chance = (
        readings.probability(detection_probability(each, need.false_alarm_probability, need.fluctuation))
        for each in heard_db
    )
    is_seen = heard_db[0] >= required_sinr_db(need)
    has_cost = round(ours.max_loss_db, 1) > 0
    sees_all_faster = ours.mdv_mps is not None and ours.beats(theirs) and not ours.blind_speeds_mps
    weaker = f"{1 - from_db(-ours.max_loss_db):.0%} less signal" + (
        ", but still seen" if sees_all_faster else f" than {baseline}"
    )
    return [
        Card(
            "Slowest speed seen",
            _slowest(ours),
            f"{baseline}: {_slowest(theirs)}",
            "The minimum detectable velocity (MDV): every faster target is seen, either way, across the sector. "
            "It is over the ground, along the line of sight.",
        ),
        Card(
            f"Chance to see your {scenario.speed_over_ground_mps:z.3g} m/s target",
            chance if is_seen else f"{chance}: missed",
            f"{baseline}: {other_chance}",
            f"{requirement(need)} {readings.detection_basis(scenario)}",
        ),
        Card(
            "Cost on faster targets",
            "—" if not ours.is_trainable else f"up to {ours.max_loss_db:.1f} dB" if has_cost else "none",
            weaker if has_cost else f"against {baseline}",
            f"The most by which a target that {baseline} sees is weaker with this code. 3 dB is half the power.",
        ),
    ]


def requirement(need: Requirement) -> str:
    return (
        f"“Seen” means a {100 * need.detection_probability:g}% chance of detecting a {FLUCTUATIONS[need.fluctuation]} "
        f"in one look, with one false alarm in {1 / need.false_alarm_probability:,.0f}. That takes a signal "
        f"{required_sinr_db(need):.1f} dB above the interference (SINR)."
    )


def processor(detection: Performance, need: Requirement) -> str:
    if need.is_ideal:
        return "ideal, with the clutter known"
    learning = "clutter known" if need.training_cells is None else f"learned from {need.training_cells:,} range cells"
    bins = f"{detection.bins} Doppler bin{'s' * (detection.bins > 1)}"
    lines = f" on each of {detection.period} lines" if detection.period > 1 else ""
    return f"{bins}{lines}, {detection.weights:,} weights, {learning}"


def table_column(detection: Performance, need: Requirement) -> dict[str, str]:
    """One code's column in a table."""
    return {
        "Slowest speed seen (MDV)": readings.mdv(detection),
        "Share of speeds seen": f"{detection.detected_share:.1%}",
        "SINR at the target": f"{detection.sinr_db:.2f} dB" if detection.is_trainable else "—",
        "Chance of detecting it": readings.probability(detection.probability(need)),
        "Largest loss on the baseline": f"{detection.max_loss_db:.1f} dB" if detection.is_trainable else "—",
        "Filter": processor(detection, need) if detection.is_trainable else f"{detection.weights:,} weights: too many",
    }


def obstacle(scenario: Scenario, sinr_db: float, need: Requirement) -> str | None:
    """Why the scenario's target is not seen, and what would change that."""
    required_db, free_db = required_sinr_db(need), budget.noise_only_sinr_db(scenario)
    if sinr_db >= required_db:
        return None
    off_beam_db = budget.off_beam_loss_db(scenario)
    jamming_db = budget.jamming_loss_db(scenario)
    causes = [f"Your target is missed: it is {required_db - sinr_db:.1f} dB too weak."]
    if off_beam_db > _CAUSE_DB:
        is_scanned = scenario.physical and scenario.physical.tx_element.steered and scenario.physical.rx_element.steered
        place = "far off broadside" if is_scanned else "outside the antennas' beam"
        causes.append(f"It lies {place}, which costs {off_beam_db:.0f} dB.")
    if free_db < required_db:
        causes.append(
            f"Even in noise alone it would be {required_db - free_db:.1f} dB short: it needs more power or gain."
        )
    if jamming_db > _CAUSE_DB:
        causes.append(f"Nulling the jammers costs {jamming_db:.0f} dB in its direction.")
    if (clutter_db := free_db - jamming_db - sinr_db) > _CAUSE_DB:
        causes.append(f"The ground's echo, and filtering it out, cost {clutter_db:.0f} dB.")
        if (spread_mps := budget.clutter_spread_mps(scenario)) > scenario.blind_speed_mps:
            causes.append(
                f"The ground in the beam spreads over {spread_mps:.3g} m/s, more than the blind speed of "
                f"{scenario.blind_speed_mps:.3g} m/s, so it folds onto every speed. Try a higher pulse repetition "
                "frequency or a narrower beam."
            )
    return " ".join(causes)


def _sees(detection: Performance, noun: str) -> str:
    if not detection.detected_share:
        return f"sees no {noun}"
    if detection.mdv_mps is None:
        return f"misses {1 - detection.detected_share:.0%} of all speeds, the fastest among them"
    if detection.mdv_mps == 0:
        return f"sees even standing {noun}"
    return f"sees {'all ' * bool(detection.blind_speeds_mps)}{noun} down to {kmh(detection.mdv_mps)} km/h"


def _slowest(detection: Performance) -> str:
    return "none" if detection.mdv_mps is None else f"{kmh(detection.mdv_mps)} km/h = {readings.mdv(detection)}"


def _little_gain(ours: Performance, theirs: Performance) -> str:
    if not ours.beats(theirs):
        return "no code found does better"
    if ours.mdv_mps is None or not theirs.mdv_mps:
        return f"the best code found misses {1 - ours.detected_share:.0%}"
    return f"the best code found gains only {1 - ours.mdv_mps / theirs.mdv_mps:.1%}"


def kmh(speed_mps: float) -> str:
    speed_kmh = _KMH_PER_MPS * speed_mps
    return f"{speed_kmh:.0f}" if speed_kmh >= 9.95 else f"{speed_kmh:#.2g}"
