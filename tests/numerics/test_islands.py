import numpy as np
import pytest
from scipy import ndimage

from sam.numerics.islands import islands


@pytest.mark.parametrize("density", [0, 0.1, 0.3, 0.45, 0.7, 1])
def test_islands_are_those_that_scipy_finds(density):
    rng = np.random.default_rng(0)
    for _ in range(40):
        filled = rng.random(rng.integers(1, 40, 2)) < density
        found = ndimage.find_objects(ndimage.label(filled, np.ones((3, 3)))[0])
        assert islands(filled).tolist() == [[r.start, c.start, r.stop - 1, c.stop - 1] for r, c in found]
