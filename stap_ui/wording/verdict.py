"""The verdict, in a manager's words."""

import math
from collections.abc import Mapping

from stap_core import Scenario
from stap_core.analysis import budget
from stap_core.analysis.detection import Fluctuation, Requirement, required_sinr_db
from stap_core.analysis.patterns import is_fast
from stap_core.physics.codes import peak_sidelobe_db
from stap_ui.computations import Performance, Waveform
from stap_ui.wording import readings

_KMH_PER_MPS = 3.6
_SLOWER = 0.95  # of the baseline's slowest speed, below which the code counts as seeing slower targets
_NOTICEABLE_DB, _CAUSE_DB = 0.5, 3
_ONE_SIDED = 0.75  # of the slowest speed in one direction over that in the other
FLUCTUATIONS: dict[Fluctuation, str] = {"steady": "steady echo", "swerling1": "fluctuating echo (Swerling 1)"}


def verdict(scenario: Scenario, ours: Waveform, baseline: Waveform, performances: Mapping[str, Performance]) -> str:
    """One sentence: the slowest vehicle seen with each code, and the price."""
    mine, theirs = performances[ours.label], performances[baseline.label]
    slowest, before = (_either_way(each) for each in (mine, theirs))
    gain = readings.gain(mine.sinr_db - theirs.sinr_db, baseline.label, digits=1)
    at_target = f"at the target's {scenario.speed_over_ground_mps:z.3g} m/s this code is {gain}"
    if slowest is None and before is None:
        return f"This radar detects the target at no speed, with {baseline.label} or with this code; {at_target}."
    noun = "target" if scenario.physical and scenario.physical.spread_mps else "vehicle"  # at sea, or in rain
    now = _seen(noun, slowest, again=before is not None)
    seen = f"With {baseline.label} this radar sees {_seen(noun, before)}, and with this code {now}"
    if slowest is None or (before is not None and slowest >= _SLOWER * before):
        return f"{seen}{_one_way(mine)}; {at_target}."
    return f"{seen}, {_price(scenario, ours, baseline, mine, theirs)}."


def requirement(need: Requirement) -> str:
    return (
        f"“Seen” means a {100 * need.detection_probability:g}% chance of detecting a {FLUCTUATIONS[need.fluctuation]} "
        f"in one look, at a false-alarm probability of {need.false_alarm_probability:g}. That takes an SINR of "
        f"{required_sinr_db(need):.1f} dB."
    )


def obstacle(scenario: Scenario, sinr_db: float, need: Requirement) -> str | None:
    """Why the scenario's target is not seen, and what would change that."""
    required_db, free_db = required_sinr_db(need), budget.noise_only_sinr_db(scenario)
    if sinr_db >= required_db:
        return None
    off_beam_db = budget.off_beam_loss_db(scenario)
    jamming_db = budget.jamming_loss_db(scenario)
    causes = [f"The target is {required_db - sinr_db:.1f} dB short of being seen."]
    if off_beam_db > _CAUSE_DB:
        causes.append(f"It lies outside the antennas' beam, which costs {off_beam_db:.0f} dB.")
    if free_db < required_db:
        causes.append(
            f"Even in noise alone it would be {required_db - free_db:.1f} dB short: it needs more power or gain."
        )
    if jamming_db > _CAUSE_DB:
        causes.append(f"Nulling the jammers costs {jamming_db:.0f} dB in its direction.")
    if (clutter_db := free_db - jamming_db - sinr_db) > _CAUSE_DB:
        causes.append(f"Clutter, and the code's fight against it, cost {clutter_db:.0f} dB.")
        if (spread_mps := budget.clutter_spread_mps(scenario)) > scenario.blind_speed_mps:
            causes.append(
                f"The ground in the beam spreads over {spread_mps:.3g} m/s, more than the blind speed of "
                f"{scenario.blind_speed_mps:.3g} m/s, so it folds onto every speed. Try a higher pulse repetition "
                "frequency or a narrower beam."
            )
    return " ".join(causes)


def _one_way(performance: Performance) -> str:
    """A code for one speed can be far better in that direction than in the other."""
    closing, opening = (math.inf if each is None else each for each in performance.slowest)
    if min(closing, opening) >= _ONE_SIDED * max(closing, opening):
        return ""
    return (
        f", or {readings.speed(min(closing, opening))} if they are {'approaching' if closing < opening else 'receding'}"
    )


def _either_way(performance: Performance) -> float | None:
    closing, opening = performance.slowest
    return None if closing is None or opening is None else max(closing, opening)


def _seen(noun: str, slowest_mps: float | None, *, again: bool = False) -> str:
    if slowest_mps is None:
        return f"no {noun} in both directions"
    if slowest_mps == 0:
        return f"even a standing {noun}"
    speed_mps, speed_kmh = (
        f"{each:.0f}" if each >= 10 else f"{each:#.2g}" for each in (slowest_mps, _KMH_PER_MPS * slowest_mps)
    )
    return f"{'' if again else f'{noun}s '}down to {speed_mps} m/s ({speed_kmh} km/h)"


def _price(scenario: Scenario, ours: Waveform, baseline: Waveform, mine: Performance, theirs: Performance) -> str:
    prices, fast = [], is_fast(scenario, mine.speeds_mps)
    if (loss_db := (theirs.curve_db - mine.curve_db)[fast].max()) > _NOTICEABLE_DB:
        prices.append(f"up to {loss_db:.1f} dB less signal from fast ones")
    if (rise_db := peak_sidelobe_db(scenario, ours.code) - peak_sidelobe_db(scenario, baseline.code)) > _NOTICEABLE_DB:
        prices.append(f"false echoes in range that are {rise_db:.0f} dB stronger")
    return f"at the price of {' and '.join(prices)}" if prices else "with no loss on fast ones"
