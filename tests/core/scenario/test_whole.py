import numpy as np
import pydantic
import pytest

from stap_core import InputError, Scenario, Settings, load_scenario
from stap_core.physics.models import chip_model_for
from tests.dense import DenseModel, factor_of
from tests.scenarios import FARMLAND, PAPER, SMALL


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"radar": {"pulses": 0}}, r"radar\.pulses: must be at least 1 \(got 0\)"),
        ({"radar": {"pulses": 2.5}}, r"radar\.pulses: .*integer"),
        ({"radar": {"pulses": True}}, r"radar\.pulses: must be a number"),
        ({"radar": {"pulse": 8}}, "radar: unknown field 'pulse'; did you mean pulses"),
        ({"radar": 5}, "radar: must be a group"),
        ({"target": {"velocity_mps": float("nan")}}, r"target\.velocity_mps: .*finite"),
        ({"target": {"range_m": 100}}, r"target\.range_m: .*platform\.height_m"),
        ({"jammers": [{"doa_deg": 120}]}, r"jammers\.0\.doa_deg: must be at most 90"),
        ({"clutter": {"patch_power_db": 120}}, r"clutter\.patch_power_db: .*accurately"),
        ({"name": "two\nlines"}, "name: must be one line"),
        ({"format": 6, "novel": 1}, "format 6 by a newer"),
    ],
)
def test_bad_scenarios_name_the_field(data, message):
    with pytest.raises(InputError, match=message):
        Scenario.parse(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"alphabet": 1}, "alphabet: must be at least 2"),
        ({"alphabet": 1025}, "alphabet: must be at most 1,024"),
        ({"band_mps": (30, 3)}, "band_mps: .* reversed"),
        ({"band_mps": (3, 3)}, "band_mps: .* empty"),
        ({"max_sidelobe_db": 3}, "max_sidelobe_db: must be at most 0"),
        ({"method": "paper", "max_sidelobe_db": -10}, "only the refined method"),
    ],
)
def test_bad_settings_name_the_field(data, message):
    with pytest.raises(InputError, match=message):
        Settings.parse(data)


def test_scenarios_are_immutable_and_missing_fields_take_the_default():
    with pytest.raises(pydantic.ValidationError):
        PAPER.radar.pulses = 3
    assert Scenario.parse({"platform": {"speed_mps": 150}, "name": "Paper, as printed"}) == load_scenario(
        "paper-as-printed"
    )
    with pytest.raises(InputError, match="unknown field"):
        PAPER.replace({"jammers.4.jnr_db": 1})


def test_derived_figures():
    # The paper, section V: 30 m/s is a normalized Doppler of 0.2, at an elevation of about 45 degrees.
    assert PAPER.target_doppler == pytest.approx(0.2, abs=1e-3)
    assert np.degrees(np.arccos(PAPER.depression_cosine())) == pytest.approx(45, abs=0.01)


def test_clutter_to_noise_ratio_is_the_mean_diagonal_of_the_dense_covariance():
    scenario = SMALL.replace({"jammers": [], "radar.noise_power": 0.3, "radar.energy": 2})
    white = np.eye(10).reshape(10, 2, 5) * chip_model_for(scenario).amplitude
    power = DenseModel(scenario).R_u(factor_of(white)).diagonal().real.mean()
    assert scenario.cnr_db == pytest.approx(10 * np.log10(power / 0.3 - 1))


def test_default_rank():
    assert Settings().rank_for(PAPER) == 6  # the paper, section V
    assert Settings().rank_for(PAPER.replace({"radar.transmitters": 1, "radar.code_length": 2})) == 1
    with pytest.raises(InputError, match="rank: must be at most"):
        Settings(rank=53).rank_for(PAPER)


def test_the_ambiguous_rings_lie_one_pulse_interval_apart():
    assert FARMLAND.ring_ranges_m.tolist() == pytest.approx([20e3, 20e3 + 299_792_458 / 2 / 1000])
