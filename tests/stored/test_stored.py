"""What users pickled with a released version still opens, whole, and can be worked with."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

import gaitseg as gs
from stored.make import derived, plain
from walks import CHANNELS, walk

STORED = {
    f"{version}: {name}": entry
    for version in (1, 2)
    for name, entry in pickle.loads(
        gzip.decompress((Path(__file__).parent / f"version_{version}.pickle.gz").read_bytes())
    ).items()
}


def load(name):
    return pickle.loads(STORED[name][0])


def names_of(kind):
    return [name for name in STORED if isinstance(load(name), kind)]


def assert_holds(now, then, same=np.testing.assert_equal):
    """Everything that was stored is unchanged. Attributes may have been added."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, same)
    else:
        same(now, then)


@pytest.mark.parametrize("name", STORED)
def test_every_attribute_is_as_it_was_stored(name):
    result = load(name)
    assert_holds(plain(result), STORED[name][1])
    np.testing.assert_equal(plain(pickle.loads(pickle.dumps(result))), plain(result))
    assert repr(result)


@pytest.mark.parametrize("name", names_of(gs.Cycles))
def test_stored_cycles_can_be_selected_and_tabulated(name):
    cycles = load(name)
    assert cycles[:] == cycles
    assert len(cycles[1:].to_frame()) == max(len(cycles) - 1, 0)
    np.testing.assert_allclose(gs.parameters(cycles)["stride_s"], cycles.duration_s, atol=0.05)


def assert_close(now, then):
    if isinstance(then, str):
        assert now == then
    else:
        np.testing.assert_allclose(now, then, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("name", [name for name in names_of(gs.Cycles | gs.Gait) if name.startswith("2")])
def test_tables_and_plots_are_those_that_the_release_gave(name):
    now, then = derived(load(name)), STORED[name][2]
    assert_holds(now, then, assert_close)
    assert len(now["parameters"]["stride_s"]) == len(then["parameters"]["stride_s"])


@pytest.mark.parametrize("name", names_of(gs.Cycles | gs.Gait))
def test_what_was_stored_before_doubts_were_kept_has_none(name):
    assert load(name).doubts == ()


def test_every_public_type_of_the_release_is_stored():
    stored = {type(load(name)) for name in STORED if name.startswith("2")}
    public = {kind for name in gs.__all__ if isinstance(kind := getattr(gs, name), type)}
    newer = {gs.Doubt, gs.Stream}
    assert {kind for kind in public - stored if not issubclass(kind, Exception)} == newer


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("sensor", CHANNELS)
def test_a_stored_template_still_fits_a_walk(version, sensor):
    template = load(f"{version}: {sensor} template")
    cycles = gs.segment(walk()[CHANNELS[sensor]], 100, sensor=sensor, template=template)
    assert cycles.template == template
    assert len(cycles) >= 25
    assert np.median(cycles.score) > 0.9


@pytest.mark.parametrize("version", [1, 2])
def test_the_strides_that_a_stored_selection_left_out_do_not_measure_the_other_foot(version):
    whole, selection = load(f"{version}: gyro"), load(f"{version}: selection")
    other = gs.Cycles.from_events(whole.start_s + whole.duration_s / 2, whole.rate)
    assert gs.parameters(other, opposite=selection).equals(gs.parameters(other, opposite=whole[::2]))


def test_stored_cycles_list_the_events_that_they_hold():
    cycles = load("1: selection")
    np.testing.assert_array_equal(
        cycles.all_events_s["heel_strike"], np.union1d(cycles.start_s, cycles.end_s)
    )
    np.testing.assert_array_equal(cycles.all_events_s["toe_off"], cycles.events_s["toe_off"])
    assert load("1: general").all_events_s == {}
