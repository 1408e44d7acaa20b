"""Inputs for tests of the conventions: other layouts of the same values, and damaged signals."""

import functools
import inspect
import warnings
from collections import defaultdict
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import strategies as st

import gaitseg as gs

# Each keeps whole numbers as they are.
LAYOUTS = (
    np.ndarray.tolist,
    np.asfortranarray,
    np.ma.masked_invalid,
    lambda array: array.astype(np.int32),
    lambda array: array.astype(">f4"),
    lambda array: np.repeat(array, 2, axis=0)[::2],
)
EXTREMES = (np.nan, np.inf, -np.inf, 1e308, -1e308, 1e99, 5e-324, 0.0, -1.0, 1.0)


def odd_numbers(usual):
    """Mostly the usual value, so that calls with several odd options still get past the checks."""
    odd = st.sampled_from([*EXTREMES, 1e-9, 1e9]) | st.floats(usual / 100, usual * 100)
    return st.integers(0, 5).flatmap(lambda draw: odd if draw == 5 else st.just(usual))


@st.composite
def damaged(draw, signal):
    """A stretch of `signal`, perhaps rescaled or noisy, with a few runs overwritten by extreme values."""
    if draw(st.integers(0, 2)) == 0:
        # A third stay whole, so that odd options also meet a signal with cycles in it.
        return signal * (1 + draw(st.integers(0, 1000)) / 1e6)
    length = draw(st.just(len(signal)) | st.integers(0, len(signal)))
    signal = signal[:length] * draw(st.sampled_from([1, 1, 1, -1, 0, 1e-300, 1e90]))
    signal = signal + draw(st.sampled_from([0, 0, 0.1, 30])) * np.random.default_rng(0).normal(
        size=signal.shape
    )
    for _ in range(draw(st.integers(0, 3))):
        start = draw(st.integers(0, length))
        signal[start : start + draw(st.sampled_from([1, 5, 60, length]))] = draw(st.sampled_from(EXTREMES))
    return signal


def odd_arrays(columns):
    return damaged(np.sin(np.arange(500)[:, None] / 16 + np.arange(columns)))


# For tests that feed a method what it is right to doubt, in order to check something else.
despite_doubts = pytest.mark.filterwarnings(
    r"ignore:the cycles last about|only \d+% of the cycles|.* were filled in|the default reference"
)

# For each line that opens an `or_refused` block, whether each of its runs gave a result.
_outcomes = defaultdict(list)


@contextmanager
def or_refused():
    """Lets the block end in an `InputError` and give `GaitWarning`s, but nothing else.

    It yields a function to call with a result that may be empty, which then does not count as one.
    """
    outcomes, sizes = _outcomes[inspect.currentframe().f_back.f_back.f_lineno], []
    outcomes.append(False)
    with warnings.catch_warnings(), suppress(gs.InputError):
        warnings.simplefilter("ignore", gs.GaitWarning)
        yield lambda result: sizes.append(len(result))
        outcomes[-1] = all(sizes)


def answers(share):
    """Fails a fuzz test unless each of its `or_refused` blocks gave a result for this share of the inputs."""

    def decorate(test):
        @functools.wraps(test)
        def counted(*arguments, **options):
            _outcomes.clear()
            test(*arguments, **options)
            shares = {line: np.mean(outcomes) for line, outcomes in _outcomes.items()}
            assert min(shares.values()) >= share, f"too few inputs gave a result, by line: {shares}"

        return counted

    return decorate
