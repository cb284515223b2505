"""A scenario prepared for fast, exact SINRs. The L·M·N_R covariance is never formed."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import qr

from stap_core.basics.numerics import Complex, Reals, phasors, steering, to_db
from stap_core.physics import skeleton
from stap_core.physics.canceller import Canceller, Echoes, Fit, Patches
from stap_core.scenario import Scenario

_ELEMENTS_PER_BATCH = 2**21


def transmit_steering(scenario: Scenario, sines: ArrayLike | None = None) -> Complex:
    """a_T toward the direction sines, or toward the target."""
    sines = scenario.target_sine if sines is None else sines
    return steering(scenario.radar.transmitters, scenario.radar.tx_spacing_wavelengths * np.asarray(sines))


class SignalModel:
    """Target, clutter, jammers and noise, whitened and reduced to the channels that clutter reaches.

    Codes are N_T × L arrays at the scenario's energy. A stack of them, layers × N_T × L, stands for the
    relaxed code R_s = Σ s·sᴴ over its layers.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.shape = scenario.code_shape
        self.chip_amplitude = math.sqrt(scenario.radar.energy / math.prod(self.shape))
        self.lags = np.array(scenario.ring_lags)
        self._whitener = _whitener(scenario)
        self._channels, self.patches = self._reduce_clutter()
        self.target = self.echoes(scenario.target.velocity_mps)

        transmitters, length = self.shape
        # J_p as look-ups, in which -1 points at a zero appended to the data.
        chips = np.arange(length)[:, None] - self.lags
        sources = np.arange(transmitters) * length + chips[..., None]
        self._stream_sources = np.where(((chips >= 0) & (chips < length))[..., None], sources, -1)
        self._stream_sources = self._stream_sources.reshape(length, -1)
        samples = np.arange(length) + self.lags[:, None, None]
        columns = np.arange(len(self.lags) * transmitters).reshape(-1, transmitters, 1)
        places = samples * columns.size + columns
        self._chip_places = np.where((samples >= 0) & (samples < length), places, -1)

    def polyphase(self, indices: ArrayLike, alphabet: int) -> Complex:
        """The chips that these indices stand for, at the scenario's energy."""
        return self.chip_amplitude * phasors(indices, alphabet)

    def streams(self, code: Complex) -> Complex:
        """Every S·J_p, transposed and side by side: (layers·L) × (rings·N_T)."""
        delayed = _look_up(code.reshape(-1, math.prod(self.shape)), self._stream_sources)
        return delayed.reshape(-1, delayed.shape[-1])

    def gather(self, streams: Complex) -> Complex:
        """The adjoint of `streams`: layers × N_T × L."""
        return _look_up(streams.reshape(-1, self._stream_sources.size), self._chip_places).sum(axis=1)

    def canceller(self, code: Complex) -> Canceller:
        return Canceller(self.patches, self.streams(code))

    def fit(self, code: Complex) -> Fit:
        """The optimal filter and SINR for the scenario's own target."""
        return self.canceller(code).fit(self.target)

    def sinr_db(self, code: Complex) -> float:
        return float(to_db(self.fit(code).sinr[0]))

    def sinr_curve_db(self, code: Complex, velocities_mps: ArrayLike, sines: ArrayLike | None = None) -> Reals:
        """SINR of one code for other targets, each with its own optimal filter."""
        velocities, sines = np.broadcast_arrays(
            np.atleast_1d(velocities_mps), self.scenario.target_sine if sines is None else sines
        )
        canceller = self.canceller(code)
        per_target = max(*canceller.streams.shape) * len(self.target.receive) + len(self._channels)
        batch = max(1, _ELEMENTS_PER_BATCH // per_target)
        parts = [slice(start, start + batch) for start in range(0, velocities.size, batch)]
        return to_db(np.concatenate([canceller.fit(self.echoes(velocities[p], sines[p])).sinr for p in parts]))

    def sinr_within_rings_db(self, code: Complex, rings_each_side: int) -> float:
        """SINR if only the nearest of this model's rings were there."""
        near = np.abs(self.lags) <= rings_each_side
        near_streams = np.repeat(near, self.shape[0])
        target = Echoes(self.target.transmit[near_streams], self.target.receive)
        return float(
            to_db(Canceller(self.patches.select(near), self.streams(code)[:, near_streams]).fit(target).sinr[0])
        )

    def echoes(self, velocities_mps: ArrayLike, sines: ArrayLike | None = None) -> Echoes:
        """Targets of the scenario's range and power at these radial velocities and direction sines."""
        velocities, sines = np.broadcast_arrays(
            np.atleast_1d(velocities_mps), self.scenario.target_sine if sines is None else sines
        )
        inside, outside = self._split(self._receive_steering(velocities, sines))
        # Whatever lies outside the clutter's channels is as good as one more channel, free of clutter.
        receive = np.vstack([inside, np.linalg.norm(outside, axis=0)])
        transmit = (self.lags == 0)[:, None, None] * transmit_steering(self.scenario, sines)
        amplitude = 10 ** (self.scenario.target.power_db / 20)
        return Echoes(transmit.reshape(-1, velocities.size), (amplitude * receive).astype(complex))

    def optimal_filter(self, code: Complex) -> Complex:
        """The MVDR filter, pulses × chips × receivers, with wᴴ·v_t = 1."""
        fit = self.fit(code)
        amplitude = 10 ** (self.scenario.target.power_db / 20)
        return self.physical_filter(fit.residual[..., 0]) * amplitude / max(fit.sinr[0], np.finfo(float).tiny)

    def physical_filter(self, whitened: Complex) -> Complex:
        """Turn a filter over chips × channels into one over pulses × chips × receivers."""
        scenario = self.scenario
        target = self._receive_steering(np.array([scenario.target.velocity_mps]), [scenario.target_sine])
        outside = self._split(target)[1]
        axes = np.hstack([self._channels, outside / max(np.linalg.norm(outside), np.finfo(float).tiny)])
        by_receiver = (whitened @ axes.T).reshape(len(whitened), scenario.radar.pulses, -1)
        return (by_receiver @ self._whitener.conj()).transpose(1, 0, 2)

    def _split(self, vectors: Complex) -> tuple[Complex, Complex]:
        inside = self._channels.conj().T @ vectors
        return inside, vectors - self._channels @ inside

    def _receive_steering(self, velocities_mps: Reals, sines: ArrayLike, *, centred: bool = False) -> Complex:
        """Whitened d ⊗ a_R, one column per point."""
        radar = self.scenario.radar
        pulses = steering(radar.pulses, velocities_mps / self.scenario.blind_speed_mps, centred=centred)
        array = steering(radar.receivers, radar.rx_spacing_wavelengths * np.asarray(sines), centred=centred)
        return (pulses[:, None] * (self._whitener @ array)).reshape(-1, velocities_mps.size)

    def _reduce_clutter(self) -> tuple[Complex, Patches]:
        scenario, radar = self.scenario, self.scenario.radar
        rings = skeleton.ring_skeletons(scenario)
        size = max(len(ring_sines) for ring_sines, _ in rings)
        # Silent patches pad the rings to one size, so that they can be handled as a batch.
        sines, amplitudes = np.zeros((2, len(rings), size))
        covariance = np.tile(np.eye(size), (len(rings), 1, 1))
        for ring, (ring_sines, ring_covariance) in enumerate(rings):
            used = len(ring_sines)
            sines[ring, :used], covariance[ring, :used, :used] = ring_sines, ring_covariance
            amplitudes[ring, :used] = 10 ** (scenario.clutter.patch_power_db / 20)

        # The skeleton's real weights hold for phases counted from the middle of each axis.
        transmit = steering(radar.transmitters, radar.tx_spacing_wavelengths * sines, centred=True) * amplitudes
        receive = self._receive_steering(scenario.platform.speed_mps * sines.ravel(), sines.ravel(), centred=True)
        basis, triangle, _ = qr(receive, mode="economic", pivoting=True, check_finite=False)
        allowed = skeleton.tolerance(scenario) * math.sqrt(len(receive) / radar.noise_power)
        channels = basis[:, : max(1, np.count_nonzero(np.abs(triangle.diagonal()) > allowed))]
        reduced = np.vstack([channels.conj().T @ receive, np.zeros(sines.size)]).reshape(-1, *sines.shape)
        return channels, Patches.with_covariance(
            transmit.swapaxes(0, 1).copy(), reduced.swapaxes(0, 1).copy(), covariance
        )


def _whitener(scenario: Scenario) -> Complex:
    """W with W·R_Jn·Wᴴ = I on the receive axis, from the square-root form so that strong jammers stay exact."""
    radar = scenario.radar
    sines = np.sin(np.radians([jammer.doa_deg for jammer in scenario.jammers]))
    amplitudes = 10 ** (np.array([jammer.jnr_db for jammer in scenario.jammers]) / 20)
    jamming = steering(radar.receivers, radar.rx_spacing_wavelengths * sines) * amplitudes
    directions, strengths, _ = np.linalg.svd(np.hstack([jamming, np.eye(radar.receivers)]), full_matrices=False)
    return (directions / (strengths * math.sqrt(radar.noise_power))).conj().T


def _look_up(rows: Complex, places: np.ndarray) -> Complex:
    padded = np.zeros((len(rows), rows.shape[1] + 1), complex)
    padded[:, :-1] = rows
    return padded.take(places, axis=1)
