import copy
import pickle

import pytest

from xldebt.calibration.origins import Origin, assumption


def test_an_origin_is_still_its_three_fields():
    origin = assumption("Curve read to", 10.0, unit="years")
    assert tuple(origin) == origin == ("Curve read to", 10.0, "Assumed")
    assert origin._asdict() == {"input": "Curve read to", "value": 10.0, "source": "Assumed"}
    assert (origin.assumed, Origin("GDP", 500.0, "Given").assumed) == (True, False)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda origin: pickle.loads(pickle.dumps(origin))])
def test_a_copy_keeps_the_rest(copied):
    origin = copied(assumption("Primary deficit", 0.01, unit="share_of_gdp", topic="deficit"))
    assert (origin.assumed, origin.unit, origin.topic) == (True, "share_of_gdp", "deficit")
