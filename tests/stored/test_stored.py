"""What users pickled with a released version still opens, whole, and can be worked with."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

import gaitseg as gs
from stored.make import plain
from walks import CHANNELS, walk

VERSION_1 = pickle.loads(gzip.decompress((Path(__file__).parent / "version_1.pickle.gz").read_bytes()))


def load(name):
    return pickle.loads(VERSION_1[name][0])


def assert_holds(now, then):
    """Everything that was stored is unchanged. Attributes may have been added."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    else:
        np.testing.assert_equal(now, then)


@pytest.mark.parametrize("name", VERSION_1)
def test_every_attribute_is_as_it_was_stored(name):
    result = load(name)
    assert_holds(plain(result), VERSION_1[name][1])
    np.testing.assert_equal(plain(pickle.loads(pickle.dumps(result))), plain(result))
    assert repr(result)


@pytest.mark.parametrize("name", [name for name in VERSION_1 if isinstance(load(name), gs.Cycles)])
def test_stored_cycles_can_be_selected_and_tabulated(name):
    cycles = load(name)
    assert cycles[:] == cycles
    assert len(cycles[1:].to_frame()) == max(len(cycles) - 1, 0)
    np.testing.assert_allclose(gs.parameters(cycles)["stride_s"], cycles.duration_s, atol=0.05)


@pytest.mark.parametrize("sensor", CHANNELS)
def test_a_stored_template_still_fits_a_walk(sensor):
    template = load(f"{sensor} template")
    cycles = gs.segment(walk()[CHANNELS[sensor]], 100, sensor=sensor, template=template)
    assert cycles.template == template
    assert len(cycles) >= 25
    assert np.median(cycles.score) > 0.9


def test_stored_cycles_list_the_events_that_they_hold():
    cycles = load("selection")
    np.testing.assert_array_equal(
        cycles.all_events_s["heel_strike"], np.union1d(cycles.start_s, cycles.end_s)
    )
    np.testing.assert_array_equal(cycles.all_events_s["toe_off"], cycles.events_s["toe_off"])
    assert load("general").all_events_s == {}
