from stap_ui.formats.naming import titled
from tests.scenarios import FARMLAND


def test_our_name_is_known_in_any_unit_and_shown_in_the_one_asked_for():
    stored = titled(FARMLAND.replace_over_ground({"speed_over_ground_mps": 10}))
    assert stored.name == "Farmland, 10 m/s"
    shown = titled(stored, unit="km/h")
    assert shown.name == "Farmland, 36 km/h"
    assert titled(shown, unit="kt").name == "Farmland, 19.4 kt"
    assert titled(shown) == stored
    assert (
        titled(shown.replace_over_ground({"speed_over_ground_mps": 300}), shown, "km/h").name == "Farmland, 1080 km/h"
    )
    assert "m/s" not in titled(stored.replace({"physical.wind_mps": 10}), stored, "kt").name


def test_the_users_name_stays():
    assert titled(FARMLAND.replace({"name": "Mine, 10 m/s"}), unit="kt").name == "Mine, 10 m/s"
