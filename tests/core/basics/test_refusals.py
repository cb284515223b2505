import pytest

from stap_core import InputError, Requirement, Settings
from stap_core.basics.quantities import read_quantity
from stap_core.basics.records import leaves, unit_of
from tests.scenarios import FARMLAND


def refusal(record, path, value):
    with pytest.raises(InputError) as refused:
        record.replace({path: value})
    return str(refused.value).partition(": ")[2]


@pytest.mark.parametrize(
    ("record", "path", "value", "expected"),
    [
        (FARMLAND, "physical.peak_power_w", "-5 kW", "at least 1 µW (got -5 kW)"),
        (FARMLAND, "physical.target_rcs_m2", 0, "at least 1e-8 m² (got 0 m²)"),
        (FARMLAND, "radar.carrier_hz", 10, "at least 1 MHz (got 10 Hz)"),
        (FARMLAND, "radar.carrier_hz", 1e300, "at most 1 THz (got 1e300 Hz)"),
        (FARMLAND, "platform.height_m", 3e6, "at most 2,000 km (got 3,000 km)"),
        (FARMLAND, "target.azimuth_deg", 90.000000001, "at most 90 deg (got 90.000000001 deg)"),
        (FARMLAND, "radar.pulses", 10**400, f"at most 2,048 (got {10**38}…)"),
        (Requirement(), "swath_m", [0, 5], "at least 1 m (got 0 m)"),
        (Requirement(), "revisit_s", 0, "at least 1 µs (got 0 s)"),
        (Settings(), "band_mps", [0, "20000"], "at most 10,000 m/s (got 20,000 m/s)"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_limit_and_the_value_are_written_as_engineers_do(record, path, value, expected):
    assert refusal(record, path, value) == f"must be {expected}"


def test_every_field_with_a_unit_is_refused_in_it():
    for path, value in leaves(FARMLAND.model_dump()):
        parent, _, name = path.rpartition(".")
        if isinstance(value, float) and (unit := unit_of(type(FARMLAND.get(parent)).model_fields[name])) != "linear":
            assert refusal(FARMLAND, path, 1e40).endswith(f"(got 1e40 {unit.split()[0]})")


@pytest.mark.parametrize(("unit", "wanted"), [("W", {"mW", "MW", "dBW", "dBm"}), ("m²", {"dBsm"}), ("m", {"NM"})])
def test_the_units_that_a_refusal_lists_are_read(unit, wanted):
    with pytest.raises(InputError) as refused:
        read_quantity("3 kg", unit)
    offered = str(refused.value).partition("which takes ")[2].split(", ")
    assert wanted <= set(offered)
    assert all(read_quantity(f"3 {each}", unit) > 0 for each in offered)
