"""Is a requirement met everywhere in an area, and if not, where does it fail and why?"""

from stap_core import Requirement, Settings, cover, design, load_scenario

scenario = load_scenario("farmland")
requirement = Requirement(slowest_mps=6, swath_m=(12e3, 30e3), scan_deg=(-5, 5), revisit_s=1)
result = design(scenario, Settings(goal="mdv", alphabet=16, effort="quick", requirement=requirement))

coverage = cover(scenario, result, requirement)
worst = coverage.worst
print(f"Met everywhere: {coverage.is_met}. One scan takes {coverage.revisit_s:.2f} s.")
print(
    f"The worst place is {worst.range_m / 1e3:g} km at {worst.azimuth_deg:g}°, with an MDV of {worst.mdv_mps:.1f} m/s"
)
print(coverage.places.groupby("range_m")[["mdv_mps", "baseline_mdv_mps"]].median().round(1))
print(coverage.places.cause.replace("", "none: it is met").value_counts())
