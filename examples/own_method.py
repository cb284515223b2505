"""A method of your own on the paper's matrices, beside the paper's."""

import numpy as np

from stap_core import Problem, Scenario, load_scenario, studies


def one_chip_at_a_time(scenario: Scenario, alphabet: int, rng: np.random.Generator) -> np.ndarray:
    """In turn the best filter for the code, and behind that filter the best phase for each chip."""
    problem, size = Problem(scenario), np.prod(scenario.code_shape)
    symbols = np.sqrt(scenario.radar.energy / size) * np.exp(2j * np.pi * np.arange(alphabet) / alphabet)
    s = rng.choice(symbols, size)
    for _ in range(8):
        w = np.linalg.solve(problem.covariance(s), problem.target(s))
        forms = problem.code_forms(w)
        for chip in rng.permutation(size):
            trials = np.tile(s, (alphabet, 1))
            trials[:, chip] = symbols
            signal, interference = ((trials.conj() @ form * trials).sum(axis=1).real for form in forms)
            s = trials[np.argmax(signal / interference)]
    return s


if __name__ == "__main__":
    methods = {"mine": one_chip_at_a_time}
    table = studies.compare_methods(load_scenario("slow-vehicle"), methods, alphabet=4, seeds=[0]).run()
    print(table.round(2).to_string(index=False))
