import numpy as np
from hypothesis import example, given

from stap_core.physics.kernel import Kernels, cell_kernel
from tests.scenarios import FARMLAND, ground_scenarios, small_scenarios


@given(ground_scenarios | small_scenarios)
@example(FARMLAND)
def test_summing_the_floor_apart_and_merging_mirror_images_changes_no_kernel(scenario):
    merged, plain = sum(Kernels(scenario).own_cell.values()), cell_kernel(scenario)
    np.testing.assert_allclose(merged, plain, rtol=0, atol=1e-11 * np.abs(plain).max())
