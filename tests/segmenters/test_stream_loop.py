"""What a control loop needs of `Stream`: causality, plain errors, and no threads or growing memory."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitseg as gs
from processes import in_new_process, linux_only
from walks import walk
from worker_functions import growth_of_a_stream

GYRO = walk(12, 200)["left_foot_gyro"]


def stream():
    return gs.Stream(200, sensor="gyro")


def assert_same(updates, whole):
    np.testing.assert_array_equal(np.concatenate([update.phase for update in updates]), whole.phase)
    assert sum((update.events for update in updates), ()) == whole.events
    assert len(whole.events) > 8
    np.testing.assert_equal(updates[-1].stride_s, whole.stride_s)


@pytest.mark.parametrize("sizes", [(1,), (3, 0, 65, 2), (5000, 7)])
def test_any_chunking_gives_the_same_output(sizes):
    signal, own = np.tile(GYRO, (4, 1)), stream()
    signal[[700, 2001, 2002]] = np.nan
    cuts = itertools.takewhile(lambda row: row < len(signal), itertools.accumulate(itertools.cycle(sizes)))
    assert_same([own.push(part) for part in np.split(signal, list(cuts))], stream().push(signal))


def test_an_event_comes_with_the_sample_at_which_it_is_detected():
    own = stream()
    rows = [(row, event) for row in range(len(GYRO)) for event in own.push(GYRO[row : row + 1]).events]
    assert [row for row, _ in rows] == [round(200 * event.detected_s) for _, event in rows] != []


@pytest.mark.parametrize(
    "wrong", [GYRO[0], GYRO[:5, :2], GYRO[:5].T, GYRO[None], 1.0, [["a", "b", "c"]], None]
)
def test_a_wrong_push_leaves_the_stream_as_it_was(wrong):
    own = stream()
    first = own.push(GYRO[:1000])
    with pytest.raises(gs.InputError, match="samples must"):
        own.push(wrong)
    assert_same([first, own.push(GYRO[1000:])], stream().push(GYRO))


def test_empty_and_refused_pushes_do_not_choose_the_axes():
    own = stream()
    with pytest.raises(gs.InputError, match=r"\(k,\) or \(k, 3\)"):
        own.push(np.ones((4, 2)))
    assert_same([own.push([]), own.push(np.empty((0, 1))), own.push(GYRO), own.push([])], stream().push(GYRO))


def test_lists_integers_and_masked_samples_are_taken():
    counts, lost = np.round(GYRO * 16).astype(np.int16), np.zeros(GYRO.shape, bool)
    lost[1500:1600] = True
    assert_same([stream().push(counts.tolist())], stream().push(np.asfortranarray(counts, float)))
    assert_same(
        [stream().push(np.ma.array(counts, mask=lost))], stream().push(np.where(lost, np.nan, counts))
    )


@pytest.mark.parametrize(
    ("rate", "sensor"), [(100, None), (100, "emg"), (0, "hip"), (2, "hip"), (np.nan, "hip")]
)
def test_a_wrong_rate_or_sensor_is_refused_at_once(rate, sensor):
    with pytest.raises(gs.InputError, match="rate" if sensor == "hip" else "sensor"):
        gs.Stream(rate, sensor=sensor)


def test_reset_forgets_everything():
    own = stream()
    own.push(GYRO[:, 1])
    own.reset()
    assert_same([own.push(GYRO)], stream().push(GYRO))


def test_streams_are_independent():
    with ThreadPoolExecutor(4) as pool:
        for update in pool.map(lambda own: own.push(GYRO), [stream() for _ in range(4)]):
            assert_same([update], stream().push(GYRO))


def test_pushes_from_several_threads_take_turns():
    shared, alone, signal = stream(), stream(), np.tile(GYRO, (3, 1))
    with ThreadPoolExecutor(4) as pool:
        updates = sorted(pool.map(shared.push, [signal] * 4), key=lambda update: update.events[0].detected_s)
    assert_same(updates, alone.push(np.tile(signal, (4, 1))))


@settings(max_examples=40)
@given(
    st.sampled_from([5, 13.7, 100, 1e9]),
    st.sampled_from(["force", "gyro", "hip", "accel"]),
    st.lists(st.tuples(st.floats(), st.floats(), st.integers(0, 700)), max_size=5),
)
def test_any_signal_gives_a_phase_or_nan(rate, sensor, parts):
    own, signal = gs.Stream(rate, sensor=sensor), walk(12, min(rate, 100))["left_force"]
    for factor, offset, size in [(1, 0, 700), *parts]:
        with np.errstate(all="ignore"):
            part = signal[:size] * factor + offset
        phase = own.push(part).phase
        assert len(phase) == len(part)
        assert not ((phase < 0) | (phase > 1)).any()


@linux_only
def test_it_starts_no_thread_and_its_memory_does_not_grow():
    threads, pages = in_new_process(growth_of_a_stream)
    assert threads == 0
    assert pages < 64
