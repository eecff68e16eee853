import math
import pickle

import numpy as np
import pytest

import effset
from effset.model.errors import import_extra


def test_norms_and_spaces():
    assert [effset.Distance([0], norm).norm for norm in (1, 2, "inf", np.inf)] == [1, 2, math.inf, math.inf]
    assert (effset.Convex(sum).space, effset.Nondecreasing(sum).space) == ("variables", "outcomes")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: effset.Distance([0], norm=3), "1, 2 or inf"),
        (lambda: effset.Distance([0], space="criteria"), "'variables' or 'outcomes'"),
        (lambda: effset.Distance({}), "names no coordinate"),
        (lambda: effset.Convex("x ** 2"), "function of Convex must be callable"),
        (lambda: effset.Concave(sum, gradient=[1, 2]), "gradient of Concave must be callable"),
    ],
)
def test_bad_objectives(make, message):
    with pytest.raises(effset.InputError, match=message):
        make()


def test_a_file_error_keeps_its_place_between_processes():
    assert str(pickle.loads(pickle.dumps(effset.FileError("too long", "a.lp", 3)))) == "a.lp, line 3: too long"


def test_a_missing_extra_is_named():
    with pytest.raises(effset.UnsupportedError, match=r"\[report\] extra"):
        import_extra("no_such_package.part", "report")
