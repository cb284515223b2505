"""Before and after in words: each side, why they differ, what became of the code, and how far a change can go."""

from collections.abc import Sequence

from stap_core.judging import USUAL_LOSS_DB, WORTH_A_NEW_CODE, Parts
from stap_ui.computations import OWN, Comparison, CurvePoint, Shown
from stap_ui.text import capitalized, counted
from stap_ui.wording import standing
from stap_ui.wording.levers import Lever
from stap_ui.wording.speeds import slowest
from stap_ui.wording.verdict import Tone

_LEVEL_DB, _WORTH_ADDING_DB, _ENTIRELY_DB = 0.05, 0.3, 100
# For each part: its subject, and how to say that it gains or loses.
_PARTS = {
    "echo": ("the target's echo is {:.1f} dB", "stronger", "weaker"),
    "jammers": ("the jammers cost {:.1f} dB", "less", "more"),
    "ground": ("the ground's echo costs {:.1f} dB", "less", "more"),
    "processor": ("the processor with its waveform does {:.1f} dB", "better", "worse"),
}


def side(shown: Shown) -> tuple[Tone, str, str]:
    """Its tone, its outcome and its figures."""
    verdict = shown.verdict
    if verdict.standing is None:
        return "open", "Mapping the area…", ""
    figures = f"Slowest speed **{slowest(verdict.standing.mdv_mps, shown.unit)}**"
    if shown.is_by_sinr:
        return "open", f"SINR {verdict.in_use.sinr_db:.2f} dB", f"{capitalized(standing.outcome(verdict))}. {figures}"
    return "good" if verdict.is_met else "bad", capitalized(standing.outcome(verdict)), figures


def scope(shown: Shown) -> str:
    return f"{shown.in_use.label}, {standing.speeds_wanted(shown.verdict, shown.unit)} {standing.where(shown.verdict)}"


def why(parts: Parts, is_by_sinr: bool) -> str:
    subject, total_db = "The SINR" if is_by_sinr else "The margin", sum(parts)
    (name, most_db), (other, next_db), *_ = sorted(parts._asdict().items(), key=lambda each: -abs(each[1]))
    if abs(most_db) < _LEVEL_DB:
        return f"{subject} stays as it is: no part of it moves by {_LEVEL_DB} dB."
    if abs(most_db) > _ENTIRELY_DB:
        return f"On one side {'the target is eclipsed' if name == 'echo' else 'the filter cannot be trained'}."
    moves = (
        f"{'rises' if total_db > 0 else 'falls'} by {abs(total_db):.1f} dB" if round(total_db, 1) else "hardly moves"
    )
    text = f"{subject} {moves}. Most of all, {_part(name, most_db)}"
    if abs(next_db) < _WORTH_ADDING_DB:
        return f"{text}."
    return f"{text}, {'and' if next_db * most_db > 0 else 'but'} {_part(other, next_db)}."


def _part(name: str, part_db: float) -> str:
    subject, gains, loses = _PARTS[name]
    return f"{subject.format(abs(part_db))} {gains if part_db > 0 else loses}"


def fate_of_the_code(comparison: Comparison) -> str:
    before, after = (each.verdict for each in (comparison.before, comparison.after))
    plain = f"plain {after.baseline}"
    if comparison.is_one_code or not (before.uses_the_code or after.uses_the_code):
        text = "The code stays as it was" if comparison.is_one_code else f"Both sides use {plain}"
        old, new = (each.in_use.detection.bins for each in (before, after))
        if old != new and not after.requirement.is_ideal:
            return f"{text}, but its filter changed from {counted(old, 'Doppler bin')} to {new}."
        return f"{text}."
    now = "a new one is in use" if after.uses_the_code else f"{plain} is in use"
    if comparison.is_to_a_pin:
        return "The code changed: each side has its own waveform."
    if OWN in (comparison.after.in_use.label, comparison.before.in_use.label) and comparison.old_code_fits:
        return "The code changed, as you chose."
    if not before.uses_the_code:
        return f"The code changed: a search now finds one worth having, in place of {plain}."
    if not comparison.old_code_fits:
        return f"The code changed: the old one no longer fits, so {now}."
    if comparison.after.is_unlimited:
        price = f"makes other targets up to {after.in_use.detection.max_loss_db:.1f} dB weaker"
        return f"The code changed: only one with no limit on its loss meets it, and that {price}."
    if comparison.before.is_unlimited and after.in_use.detection.max_loss_db <= USUAL_LOSS_DB:
        return "The code changed: it is now one within the usual limit on its loss."
    beaten = f"The code changed: a new search beat the old one by {WORTH_A_NEW_CODE:.0%} or more"
    return f"{beaten}." if after.uses_the_code else f"{beaten}, so {now}."


def how_far(lever: Lever, points: Sequence[CurvePoint], present: float) -> str:
    """Where the requirement starts or stops being met. Each value that is named was computed, and is met."""
    span = f"from {lever.show(points[0].value)} to {lever.show(points[-1].value)}"
    here = min(range(len(points)), key=lambda at: abs(points[at].value - present))
    met = [at for at, each in enumerate(points) if each.standing.is_met]
    if len(met) in (0, len(points)):
        return f"It {'holds' if met else 'is missed'} at every value tried, {span}."
    low = high = min(met, key=lambda at: abs(at - here))
    while low - 1 in met:
        low -= 1
    while high + 1 in met:
        high += 1
    first, last = (lever.show(points[at].value) for at in (low, high))
    extent = (
        f"up to {last}" if low == 0 else f"down to {first}" if high == len(points) - 1 else f"from {first} to {last}"
    )
    elsewhere = " It is met at other values too." if len(met) > high - low + 1 else ""
    return f"It holds {f'only at {first}' if low == high else extent}.{elsewhere}"
