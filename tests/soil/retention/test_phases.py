from itertools import permutations

import pytest

from vadose.errors import InputError
from vadose.soil.retention.phases import Phases
from vadose.soil.shrinkage import Shrinkage

RIGID = Phases(1.35, 2.7), {"gravimetric": 0.2, "volumetric": 0.27, "saturation": 0.54}
# With c = 2, w = 0.15 gives e = 0.5 * sqrt(1 + 0.75**2) = 0.625.
SHRINKING = (
    Phases(shrinkage=Shrinkage(0.5, 0.2, 2, 2.5)),
    {"gravimetric": 0.15, "volumetric": 0.375 / 1.625, "saturation": 0.6},
)


@pytest.mark.parametrize(("phases", "values"), [RIGID, SHRINKING])
def test_every_conversion(phases, values):
    for source, target in permutations(values, 2):
        assert phases.convert(values[source], source, target) == pytest.approx(values[target])


def test_what_is_missing_is_named():
    with pytest.raises(InputError, match="dry density or a shrinkage curve"):
        Phases().convert(0.2, "gravimetric", "volumetric")
    with pytest.raises(InputError, match="specific gravity"):
        Phases(1.3).convert(0.2, "saturation", "volumetric")
    with pytest.raises(InputError, match="g/cm³"):
        Phases(1300)
    with pytest.raises(InputError, match="specific gravity of 27"):
        Phases(1.3, 27)
