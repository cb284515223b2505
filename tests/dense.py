"""The paper's formulas, literally: every Kronecker product is formed, patch by patch.

This is the oracle. It shares nothing with the product but the scenario's raw fields.
"""

import numpy as np
import scipy.linalg

C = 299_792_458.0


def phasor(count, cycles):
    return np.exp(2j * np.pi * cycles * np.arange(count))


def vec(matrix):
    return matrix.reshape(-1, order="F")


def factor_of(layers):
    """U_s, r × L·N_T, of a stack of codes: the columns of U_sᴴ are their vec(·)."""
    return np.array([vec(layer).conj() for layer in layers])


class DenseModel:
    def __init__(self, scenario):
        self.radar = radar = scenario.radar
        self.per_mps = 2 * radar.carrier_hz / (C * radar.prf_hz)
        height, target = scenario.platform.height_m, scenario.target
        sine = np.sqrt(1 - (height / target.range_m) ** 2) * np.sin(np.radians(target.azimuth_deg))
        self.target_power = 10 ** (target.power_db / 10)
        self.V_t = self.V(self.per_mps * target.velocity_mps, 0, sine)

        self.patch_power = 10 ** (scenario.clutter.patch_power_db / 10)
        self.patches = []
        rings = scenario.clutter.rings_each_side
        for lag in range(-rings, rings + 1):
            ring_range = target.range_m + lag * C / (2 * radar.bandwidth_hz)
            if ring_range >= height and abs(lag) < radar.code_length:
                for azimuth in np.linspace(-np.pi / 2, np.pi / 2, scenario.clutter.patches):
                    sine = np.sqrt(1 - (height / ring_range) ** 2) * np.sin(azimuth)
                    self.patches.append((self.per_mps * scenario.platform.speed_mps * sine, lag, sine))
        self.V_c = np.array([self.V(*patch) for patch in self.patches])

        receive = np.eye(radar.receivers, dtype=complex)
        for jammer in scenario.jammers:
            a_r = phasor(radar.receivers, radar.rx_spacing_wavelengths * np.sin(np.radians(jammer.doa_deg)))
            receive += 10 ** (jammer.jnr_db / 10) * np.outer(a_r, a_r.conj())
        self.R_jn = np.kron(np.eye(radar.pulses * radar.code_length), radar.noise_power * receive)

    def V(self, doppler, lag, sine):
        radar = self.radar
        a_t = phasor(radar.transmitters, radar.tx_spacing_wavelengths * sine)
        a_r = phasor(radar.receivers, radar.rx_spacing_wavelengths * sine)
        J = np.eye(radar.code_length, k=lag)
        return np.kron(phasor(radar.pulses, doppler)[:, None], np.kron(J.T, np.outer(a_r, a_t)))

    def R_u(self, U):
        echoes = np.hstack(self.V_c @ U.conj().T)
        return self.patch_power * echoes @ echoes.conj().T + self.R_jn

    def filter(self, code):
        v_t = self.V_t @ vec(code)
        w = np.linalg.solve(self.R_u(factor_of([code])), v_t)
        return w / np.vdot(v_t, w)

    def sinr_db(self, code):
        v_t = self.V_t @ vec(code)
        return 10 * np.log10(self.target_power * np.vdot(v_t, np.linalg.solve(self.R_u(factor_of([code])), v_t)).real)

    def filter_step(self, U):
        """The top generalized eigenpair of (Q_t(U), R_u(U))."""
        echoes = self.V_t @ U.conj().T
        values, vectors = scipy.linalg.eigh(echoes @ echoes.conj().T, self.R_u(U))
        return self.target_power * values[-1], vectors[:, -1]

    def quadratic_forms(self, w):
        """Q_t(w) and R_u(w)."""
        q = self.V_t.conj().T @ w
        h = (w.conj() @ self.V_c).conj()
        beta = np.vdot(w, self.R_jn @ w).real / self.radar.energy
        clutter = self.patch_power * h.T @ h.conj()
        return self.target_power * np.outer(q, q.conj()), clutter + beta * np.eye(len(q))


def mm_step(U, K, chip_power):
    """One pass of Algorithm 1."""
    B = U @ (K - np.linalg.eigvalsh(K)[0] * np.eye(len(K)))
    return np.sqrt(chip_power) * B / np.linalg.norm(B, axis=0)
