"""Which L-band radar sees cars from 5 m/s between 15 and 30 km, and with how little power?"""

from stap_core import Requirement, cover, load_scenario, size_radar

aircraft = load_scenario("farmland").replace({"jammers": []})
need = Requirement(slowest_mps=5, fastest_mps=40, swath_m=(15e3, 30e3), scan_deg=(-20, 20), revisit_s=0.05)

sized = size_radar(aircraft, need, length_m=2.4, height_m=0.6, peak_power_w=5000, duty=0.1, channels=4)

radar = sized.scenario.radar
print(f"Met: {sized.is_met}, by {sized.margin_db:.1f} dB, with {sized.average_power_w:.3g} W on average")
print(f"{radar.pulses} pulses at {radar.prf_hz:g} Hz, and {radar.receivers} channels")
print(f"Its map agrees: {cover(sized.scenario, None, need).is_met}")
