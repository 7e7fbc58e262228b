import gc

import pytest


@pytest.fixture
def rare_garbage_collection():
    """The reference solvers cache a great many small objects, none of which is garbage.

    With Python's default threshold, up to half of their time goes into scanning those objects.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(500_000)
    yield
    gc.set_threshold(*thresholds)
