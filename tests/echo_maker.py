"""Echoes of point targets in noise, written from docs/files.md alone, without the simulator."""

import numpy as np
from scipy.signal import fftconvolve

from stap_core import Recording, Scenario

BARKER = np.array([1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1.0])


def chirp(length, samples_per_chip=1):
    return np.exp(1j * np.pi * (np.arange(length) - length / 2) ** 2 / (length * samples_per_chip))


def fields(pulses=8, receivers=4, transmitters=1, azimuth_deg=0):
    """A radar that stands still, whose blind speed is 99.9 m/s."""
    radar = {"transmitters": transmitters, "receivers": receivers, "pulses": pulses, "carrier_hz": 3e9, "prf_hz": 2000}
    spacings = {"tx_spacing_wavelengths": 2, "rx_spacing_wavelengths": 0.5}
    return {
        "radar": radar | spacings,
        "platform": {"height_m": 0, "speed_mps": 0},
        "target": {"azimuth_deg": azimuth_deg},
    }


def recording(about, burst, targets=(), samples=260, seed=0, smoothing=1):
    """A target is a first sample, a velocity and an integrated SNR in dB. The noise may be smoothed over range."""
    radar, rng = about["radar"], np.random.default_rng(seed)
    pulses, receivers, sine = radar["pulses"], radar["receivers"], np.sin(np.radians(about["target"]["azimuth_deg"]))
    burst = np.tile(burst, (pulses, 1, 1)) if burst.ndim == 1 else burst
    noise = rng.normal(size=(samples + smoothing - 1, pulses, receivers, 2)).view(complex)[..., 0]
    echoes = fftconvolve(noise, np.ones((smoothing, 1, 1)), "valid", axes=0) / np.sqrt(2 * smoothing)
    sent = np.exp(2j * np.pi * 2 * sine * np.arange(radar["transmitters"])) @ burst
    for first, velocity_mps, snr_db in targets:
        doppler = np.exp(4j * np.pi * velocity_mps * 3e9 / 299_792_458 / 2000 * np.arange(pulses))
        echo = (sent.T * doppler)[..., None] * np.exp(1j * np.pi * sine * np.arange(receivers))
        echoes[first : first + len(echo)] += echo * 10 ** (snr_db / 20) / np.linalg.norm(echo)
    return Recording(Scenario.parse(about), echoes, burst)
