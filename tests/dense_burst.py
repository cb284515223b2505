"""Any burst in either model, patch by patch, from the definitions in docs/model.md.

This is the oracle for real ground and for pulse codes. It shares nothing with the product but the scenario's
raw fields, and uses no Toeplitz structure.
"""

import functools

import numpy as np
from scipy.linalg import orth

C, A, BOLTZMANN = 299_792_458.0, 4 / 3 * 6371e3, 1.380649e-23


def linear(level_db):
    return 10 ** (level_db / 10)


def phasors(count, cycles):
    return np.exp(2j * np.pi * np.multiply.outer(np.arange(count), cycles))


class DenseBurst:
    def __init__(self, scenario, azimuths=3000, cells_beyond=0):
        """The clutter is that of the range cell so far beyond the target's. The antennas keep their tilt."""
        self.cell_range = scenario.target.range_m + cells_beyond * C / (2 * scenario.radar.bandwidth_hz)
        self.scenario, self.radar = scenario, scenario.radar
        self.wavelength = C / self.radar.carrier_hz
        self.motion = np.ones((self.radar.pulses,) * 2)
        self.rings = []  # pulses late, chip lags, direction sines, closing speeds, powers
        self._real_ground(azimuths) if scenario.physical else self._papers_ground()

    def _papers_ground(self):
        scenario, height = self.scenario, self.scenario.platform.height_m
        cosine = np.sqrt(1 - (height / scenario.target.range_m) ** 2)
        self.target = cosine * np.sin(np.radians(scenario.target.azimuth_deg)), linear(scenario.target.power_db)
        for lag in range(-scenario.clutter.rings_each_side, scenario.clutter.rings_each_side + 1):
            slant = scenario.target.range_m + lag * C / (2 * self.radar.bandwidth_hz)
            if slant >= height and abs(lag) < self.radar.code_length:
                phi = np.linspace(-np.pi / 2, np.pi / 2, scenario.clutter.patches)
                sines = np.sqrt(1 - (height / slant) ** 2) * np.sin(phi)
                self.rings.append(
                    (0, [lag], sines, scenario.platform.speed_mps * sines, linear(scenario.clutter.patch_power_db))
                )

    def _real_ground(self, azimuths):
        scenario, radar, block = self.scenario, self.radar, self.scenario.physical
        h = scenario.platform.height_m
        q = h * (h + 2 * A)

        def depression(R):
            return np.arcsin(min((q + R**2) / (2 * R * (A + h)), 1))

        def lobe(x, width_deg):
            return np.maximum(np.cos(x), 0) ** (np.log(0.5) / np.log(np.cos(np.radians(width_deg) / 2)))

        def echo(R, phi, sigma):
            gains = 1
            for element in (block.tx_element, block.rx_element):
                shape = lobe(phi, element.azimuth_beamwidth_deg)
                shape = shape * lobe(
                    depression(R) - depression(scenario.target.range_m), element.elevation_beamwidth_deg
                )
                gains = gains * linear(element.gain_dbi) * np.maximum(shape, linear(element.floor_db))
            energy = block.peak_power_w * radar.code_length / radar.bandwidth_hz
            noise = BOLTZMANN * 290 * linear(block.noise_figure_db) * linear(block.losses_db)
            return energy * gains * self.wavelength**2 * sigma / ((4 * np.pi) ** 3 * R**4 * noise)

        R_t, phi_t = scenario.target.range_m, np.radians(scenario.target.azimuth_deg)
        self.target = np.cos(depression(R_t)) * np.sin(phi_t), echo(R_t, phi_t, block.target_rcs_m2)
        crab, u = np.radians(block.crab_deg), self.target[0]
        self.target_geometry = np.cos(depression(R_t)), lambda phi: echo(R_t, phi, block.target_rcs_m2), crab
        outward = np.sqrt(max(np.cos(depression(self.cell_range)) ** 2 - u**2, 0))
        self.cone_doppler = (
            2
            * scenario.platform.speed_mps
            * (u * np.cos(crab) + outward * np.sin(crab))
            / (self.wavelength * radar.prf_hz)
        )
        phi = np.linspace(-np.pi, np.pi, azimuths, endpoint=False) + 1e-4
        for k in range(-100, 100):
            if h <= (R := self.cell_range + k * C / (2 * radar.prf_hz)) <= np.sqrt(q):
                sigma = (
                    linear(block.gamma_db) * (q - R**2) / (2 * R * A) * R * C / (2 * radar.bandwidth_hz) * A / (A + h)
                )
                cosine = np.cos(depression(R))
                closing = scenario.platform.speed_mps * cosine * np.sin(phi + np.radians(block.crab_deg))
                lags = range(1 - radar.code_length, radar.code_length)
                self.rings.append((k, lags, cosine * np.sin(phi), closing, echo(R, phi, sigma * 2 * np.pi / azimuths)))

        tau = np.subtract.outer(np.arange(radar.pulses), np.arange(radar.pulses)) / radar.prf_hz
        self.motion = np.exp(-((4 * np.pi * block.spread_mps * tau / self.wavelength) ** 2) / 2)
        if block.wind_mps:
            mph = block.wind_mps * 3600 / 1609.344
            r = 489.8 * mph**-1.55 * (radar.carrier_hz / 1e9) ** -1.21
            b = self.wavelength / (0.1048 * (np.log10(mph) + 0.4147))
            self.motion *= (r + b**2 / (b**2 + (4 * np.pi * tau) ** 2)) / (1 + r)

    def echoes(self, burst, sines, closing):
        """Of a burst, pulses × transmitters × chips, as pulses × chips × receivers × points."""
        radar = self.radar
        sent = burst.swapaxes(1, 2) @ phasors(radar.transmitters, radar.tx_spacing_wavelengths * sines)
        doppler = phasors(radar.pulses, 2 * closing / (self.wavelength * radar.prf_hz))
        return (sent * doppler[:, None])[:, :, None] * phasors(radar.receivers, radar.rx_spacing_wavelengths * sines)

    def covariance(self, burst):
        radar = self.radar
        cell = radar.code_length * radar.receivers
        clutter = np.zeros((radar.pulses * cell,) * 2, complex)
        for k, lags, sines, closing, powers in self.rings:
            echoes = self.echoes(np.roll(burst, k, axis=0), sines, closing).reshape(len(clutter), -1)
            undelayed = (echoes * powers) @ echoes.conj().T
            for lag in lags:
                J = np.kron(np.eye(radar.pulses), np.kron(np.eye(radar.code_length, k=-lag), np.eye(radar.receivers)))
                clutter += J @ undelayed @ J.T
        receive = np.eye(radar.receivers, dtype=complex)
        for jammer in self.scenario.jammers:
            a_r = phasors(radar.receivers, radar.rx_spacing_wavelengths * np.sin(np.radians(jammer.doa_deg)))
            receive += linear(jammer.jnr_db) * np.outer(a_r, a_r.conj())
        white = np.kron(np.eye(radar.pulses * radar.code_length), radar.noise_power * receive)
        return clutter * np.kron(self.motion, np.ones((cell, cell))) + white

    def target_echo(self, burst):
        return self.echoes(burst, np.array([self.target[0]]), np.array([self.scenario.target.velocity_mps])).ravel()

    def filter(self, burst):
        v = self.target_echo(burst)
        w = np.linalg.solve(self.covariance(burst), v)
        return w / np.vdot(v, w)

    def sinr_db(self, burst):
        v = self.target_echo(burst)
        return 10 * np.log10(self.target[1] * np.vdot(v, np.linalg.solve(self.covariance(burst), v)).real)

    def training_covariance(self, burst, cells, aligned):
        """The mean over the nearest cells beyond a guard of 5, one by one."""
        scenario, radar = self.scenario, self.radar
        if not scenario.physical:
            return self.covariance(burst)
        h, spacing = scenario.platform.height_m, C / (2 * radar.bandwidth_hz)
        lags = [side * distance for distance in range(6, 6 + cells) for side in (-1, 1)]
        lags = [each for each in lags if h <= scenario.target.range_m + each * spacing <= np.sqrt(h * (h + 2 * A))]
        total = 0
        for lag in lags[:cells]:
            cell = DenseBurst(scenario, 900, lag)
            ramp = phasors(radar.pulses, aligned * (self.cone_doppler - cell.cone_doppler)).repeat(
                radar.code_length * radar.receivers
            )
            total = total + ramp[:, None] * cell.covariance(burst) * ramp.conj()
        return total / cells

    def target_at(self, azimuth_deg, speed_mps):
        """The direction sine, the closing speed and the power of a target with this speed over the ground."""
        cosine, power, crab = self.target_geometry
        phi = np.radians(azimuth_deg)
        return (
            cosine * np.sin(phi),
            self.scenario.platform.speed_mps * cosine * np.sin(phi + crab) + speed_mps,
            power(phi),
        )

    def post_doppler(self, burst, period, bins, oversampling=1, cells=None, aligned=True, sent=None):
        """The expected SINR of any target, in the better of its two windows of the fixed bank or in a given one."""
        radar, sent = self.radar, burst if sent is None else sent
        _, strengths, shapes = np.linalg.svd(burst.reshape(-1, radar.code_length), full_matrices=False)
        matched = np.kron(shapes[strengths > 1e-6 * strengths[0]].T, np.eye(radar.receivers))
        own = self.covariance(sent)
        training = own if cells is None else self.training_covariance(sent, cells, aligned)

        @functools.cache
        def in_window(j):
            filters = np.add.outer(np.arange(period) / period, (j / oversampling + np.arange(bins)) / radar.pulses)
            basis = np.kron(orth(phasors(radar.pulses, filters.ravel())), matched)
            a, b = (basis.conj().T @ each @ basis for each in (own, training))
            return basis, a, b, np.trace(np.linalg.solve(b, a)).real

        def sinr_db(sine, closing, power, window=None):
            echoes = [self.echoes(each, np.array([sine]), np.array([closing])).ravel() for each in (burst, sent)]

            def sinr(j):
                basis, a, b, trace = in_window(j)
                expected, true = (basis.conj().T @ each for each in echoes)
                w = np.linalg.solve(b, expected)
                g, q = np.vdot(expected, w).real, np.vdot(w, a @ w).real
                learning = 0 if cells is None else (g * trace - q) / (cells + 2 - len(w))
                return abs(np.vdot(w, true)) ** 2 / (q + learning)

            doppler = 2 * closing / (self.wavelength * radar.prf_hz)
            below = int(np.floor(oversampling * (doppler * radar.pulses - (bins - 1) / 2)))
            return 10 * np.log10(power * max(map(sinr, [below, below + 1] if window is None else [window])))

        return sinr_db

    def post_doppler_sinr_db(self, *processor, window=None, **options):
        """That of the scenario's own target."""
        sine, power = self.target
        return self.post_doppler(*processor, **options)(sine, self.scenario.target.velocity_mps, power, window)


def repeated(scenario, chips):
    """The burst of a chip code."""
    return np.tile(chips, (scenario.radar.pulses, 1, 1))
