"""What an edit has moved besides what the user asked for."""

from collections.abc import Collection, Iterator

from stap_core.basics import show_quantity
from stap_ui.formats.editing import usual_requirement, usual_settings
from stap_ui.formats.workspace import Workspace
from stap_ui.text import listed
from stap_ui.wording import readings
from stap_ui.wording.fields import field_title


def side_effects(before: Workspace, after: Workspace, asked: Collection[str]) -> list[str]:
    """`asked` are dotted paths, where one such as "scenario" stands for all beneath it."""

    def moved(path: str) -> bool:
        return not any(path == each or path.startswith(f"{each}.") for each in asked) and before.get(path) != after.get(
            path
        )

    found = []
    if (
        after.terrain
        and before.scenario.physical
        and "scenario.terrain" not in asked
        and moved("scenario.physical.gamma_db")
    ):
        found.append(f"The terrain's reflectivity γ is {after.get('scenario.physical.gamma_db'):g} dB at this carrier.")
    for name, text in after.typed.items():
        if moved(path := f"scenario.radar.{name}"):
            unit = "chips" if name == "code_length" else "wavelengths"
            found.append(
                f"{field_title(path)} stays {text}, which is now {show_quantity(after.get(path), '', 3)} {unit}."
            )
    is_other_model = bool(before.scenario.physical) != bool(after.scenario.physical)
    if moved("requirement.training_cells"):
        cells = after.requirement.training_cells
        found.append(
            f"The filter now learns from {cells:,} range cells." if cells else "The filter is now the ideal one."
        )
    usual, stated = usual_requirement(before.scenario), dict(before.requirement).keys() - set(before.following)
    cleared = [name for name, value in before.requirement if name in stated and value != getattr(usual, name)]
    cleared = [name for name in cleared if moved(f"requirement.{name}")]
    if names := [field_title(f"requirement.{name}").lower() for name in cleared if name != "training_cells"]:
        found.append(f"Cleared, as set for the other radar: {listed(names)}.")
    if "settings" not in {path.partition(".")[0] for path in asked}:
        found += _of_the_code(before, after, is_other_model)
    return found


def _of_the_code(before: Workspace, after: Workspace, is_other_model: bool) -> Iterator[str]:
    old, new = (each.settings.replace({"band_mps": None}) for each in (before, after))  # a band follows the ground
    if new != old and (is_other_model or old != usual_settings(before.scenario)):
        yield f"The code is now this: {readings.recipe(after.scenario, after.search_settings)}."
    elif before.stage != "preview" == after.stage and new.method == "refined":
        yield "The code is a quick preview again. Back returns to your design."
