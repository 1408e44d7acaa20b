import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given

import gaitseg as gs
from odd_inputs import LAYOUTS, answers, damaged, odd_numbers, or_refused
from reference import footswitch as reference

STRIDE = "H10 F35 P20 S45"
SWITCHES = np.array([[1, 1], [1, 0], [0, 1], [0, 0]], dtype=float)
# Every class of the paper's Table I as a stride of 1.1 s at 100 Hz.
CLASS_SAMPLES = {
    "HFPS": (10, 35, 20, 45),
    "HS": (65, 45),
    "PS": (65, 45),
    "FP": (50, 60),
    "FPS": (45, 20, 45),
    "HFP": (10, 45, 55),
    "PFP": (10, 45, 55),
    "HFHS": (10, 45, 10, 45),
    "PFHS": (10, 45, 10, 45),
    "PFPS": (10, 35, 20, 45),
    "PSPS": (60, 15, 10, 25),
    "FPSPS": (45, 20, 15, 10, 20),
    "HFHFPS": (10, 10, 10, 15, 20, 45),
    "HFHFHS": (10, 10, 10, 25, 10, 45),
    "PFPFPS": (10, 10, 10, 15, 20, 45),
    "HFPSPS": (10, 35, 20, 15, 10, 20),
    "PFPSPS": (10, 35, 20, 15, 10, 20),
    "HFPSPSPS": (10, 35, 20, 9, 9, 9, 9, 9),
    "PFPSPSPS": (10, 35, 20, 9, 9, 9, 9, 9),
    "HFPFHFPS": (8, 8, 8, 8, 8, 10, 15, 45),
}
# Agostini, Balestra and Knaflitz 2014: class counts from Table I, and the atypical share from Table II.
# Subject 8's counts give 49%, where the paper prints 48%.
SUBJECTS = [
    ("HFPS118 HS1 HFHS1 HFHFPS1", 2),
    ("HFPS145 PFPS2", 1),
    ("HFPS152 HFHFPS3", 2),
    ("HFPS131 HFHFPS2 FPS1 PFPS1", 3),
    ("HFPS106 PFPS7 PFHS2 FPS1", 9),
    ("HFPS63 PFPS18 HFHS4 PFHS2 PFPSPS1 HFHFHS1 FPS1", 30),
    ("PFPS88 PFPSPS38 PS9 PFPSPSPS6 PFPFPS3 PSPS3 FPS3 PFP2", 100),
    ("HFPS81 HFPSPS43 PFPS11 FPS9 PFP7 HFP3 FP2 HFPSPSPS1 HFPFHFPS1 FPSPS1", 49),
    ("HFPS70 HFHFPS17 HFHS1 HFPSPS1", 21),
    ("HFPS139 PFPS16 PFPFPS1", 11),
]


def counted(text):
    return [(name := word.rstrip("0123456789"), int(word[len(name) :])) for word in text.split()]


def codes(*strides):
    """Levels 0 to 3 from phases with their samples, between a swing and a last landing."""
    names, lengths = zip(*counted(" ".join(["S20", *strides, "H10 F20"])), strict=True)
    return np.repeat(["FHPS".index(name) for name in names], lengths)


def among_normal(odd, **options):
    """The cycles that `odd` becomes between normal strides."""
    return gs.segment_footswitch(SWITCHES[codes(*[STRIDE] * 5, odd, *[STRIDE] * 5)], 100, **options)[5:-5]


def assert_equals_reference(signal, rate, **options):
    cycles = gs.segment_footswitch(signal, rate, **options)
    expected = reference.segment_footswitch(signal, rate, **options)
    np.testing.assert_array_equal([cycles.start, cycles.end], [expected["start"], expected["end"]])
    np.testing.assert_array_equal(cycles.events_s["toe_off"], expected["toe_off"] / rate)
    assert cycles.classes.tolist() == expected["classes"]
    assert (cycles.mode_s, cycles.atypical_pct) == pytest.approx(
        (expected["mode_s"], expected["atypical_pct"])
    )
    return cycles


@pytest.mark.parametrize(("table", "atypical_pct"), SUBJECTS)
def test_the_papers_tables(table, atypical_pct):
    waiting = [name for name, count in counted(table) for _ in range(count)]
    np.random.default_rng(0).shuffle(waiting)
    # A stride with no swing ends on the forefoot, so the next cannot start there.
    order = [name for name in waiting if name[-1] == "S"]
    for name in (name for name in waiting if name[-1] == "P"):
        order.insert(
            next(i for i, other in enumerate(order) if other[0] != "P" and order[i - 1][-1] == "S"), name
        )
    strides = [" ".join(f"{p}{n}" for p, n in zip(name, CLASS_SAMPLES[name], strict=True)) for name in order]
    cycles = assert_equals_reference(codes(*strides) if "H" in table else SWITCHES[codes(*strides)], 100)
    assert cycles.classes.tolist() == order
    assert cycles.class_counts == dict(counted(table))
    assert round(cycles.atypical_pct) == atypical_pct


@pytest.mark.parametrize(
    ("odd", "classes", "stance_s"),
    [
        ("H10 F35 P20 S15 P10 S20", ["HFPSPS"], [0.65]),
        ("H10 F10 H10 F15 P20 S45", ["HFHFPS"], [0.65]),
        ("H10 S10 H10 F25 P20 S35", ["HSHFPS"], [0.75]),
        ("H10 F35 P20 S45 P20 S20 H10 F35 P20 S45", ["HFPS", "PS", "HFPS"], [0.65, 0.2, 0.65]),
        ("H10 F45 P55", ["HFP"], [np.nan]),
        ("H10 F15 P5 F15 P20 S20 P5 S20", ["HFPS"], [0.65]),
    ],
)
def test_merges_and_toe_off_by_hand(odd, classes, stance_s):
    # At beta=1.15 the limit is 1.29 s, so nothing of 0.2 s or more joins a whole stride.
    cycles = among_normal(odd, beta=1.15)
    assert cycles.classes.tolist() == classes
    np.testing.assert_allclose(cycles.events_s["toe_off"] - cycles.events_s["heel_strike"], stance_s)
    assert cycles.mode_s == pytest.approx(1.125)


def test_bounces_move_no_edge():
    assert among_normal("H1 S1 H2 S2 H4 F35 P20 S1 P1 S43") == among_normal(STRIDE)
    assert among_normal("H10 F15 P6 F14 P20 S45").classes.tolist() == ["HFPFPS"]


def test_every_coding_gives_the_same_cycles():
    levels = codes(*[STRIDE] * 9, "P10 F35 P20 S45", *[STRIDE] * 9)
    expected, rng = gs.segment_footswitch(levels, 100), np.random.default_rng(0)
    assert expected.class_counts == {"HFPS": 18, "PFPS": 1}
    heel, forefoot = SWITCHES[levels].T
    first = forefoot * (np.arange(len(levels)) % 7 < 4)
    three = np.column_stack([heel, first, forefoot - first])
    volts = np.array([0.4, 1.5, 2.4, 3.9])[levels] + rng.normal(0, 0.08, len(levels))
    signals = [
        SWITCHES[levels] > 0,
        three * [1, 5, 3] + [0, 0, 7],
        three,
        5 * three + rng.normal(0, 0.2, three.shape),
        volts,
        volts * 2.0**-30,
    ]
    for signal in [*signals, *(layout(three) for layout in LAYOUTS)]:
        assert gs.segment_footswitch(signal, 100) == expected
    assert gs.segment_footswitch(-levels, 100, levels={0: "F", -1: "H", -2: "P", -3: "S"}) == expected
    assert gs.segment_footswitch(three @ [4, 2, 1], 100, levels=dict(enumerate("SPPPHFFF"))) == expected
    with pytest.raises(gs.InputError, match="four clear levels"):
        gs.segment_footswitch(three @ [4, 2, 1], 100)


def test_a_voltage_passing_other_levels_makes_no_phase():
    volts = np.convolve(np.repeat(codes(*[STRIDE] * 9), 20), np.ones(7) / 7, "valid")
    volts += np.random.default_rng(0).normal(0, 0.02, len(volts))
    assert gs.segment_footswitch(volts, 2000).class_counts == {"HFPS": 9}


@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_toe_walker_needs_levels_on_one_channel_only(noise):
    levels = codes(*["P10 F35 P20 S45"] * 9)[:-30]
    volts = levels + np.random.default_rng(0).normal(0, noise, len(levels))
    with pytest.raises(gs.InputError, match="levels="):
        gs.segment_footswitch(volts, 100)
    assert gs.segment_footswitch(volts, 100, levels={0: "F", 2: "P", 3: "S"}).class_counts == {"PFPS": 8}
    assert gs.segment_footswitch(SWITCHES[levels] * [0, 1], 100).class_counts == {"PS": 8}


def test_a_recording_that_opens_on_the_heel_starts_no_cycle_at_flat_foot():
    assert gs.segment_footswitch(codes(*[STRIDE] * 4)[25:], 100).start.tolist() == [105, 215, 325]


def test_pauses_and_long_gaps_end_a_bout():
    signal = codes(STRIDE, STRIDE, "H10 F900 P20 S45", *[STRIDE] * 6).astype(float)
    signal[125:135], signal[1360:1371] = np.nan, np.inf
    cycles = gs.segment_footswitch(signal, 100)
    assert cycles.start.tolist() == [20, 135, 1215, 1435, 1545, 1655, 1765]
    assert cycles.bout.tolist() == [0, 0, 1, 2, 2, 2, 2]
    assert np.flatnonzero(cycles.interpolated).tolist() == [0, 1]
    assert len(gs.segment_footswitch(signal, 100, max_cycle_s=10, max_gap_s=0.2)) == 9


def test_a_little_walking_in_a_long_recording_is_found():
    levels = np.pad(codes(*[STRIDE] * 9), (300_000, 700_000))
    assert gs.segment_footswitch(levels, 100).class_counts == {"HFPS": 9}


def test_tables_follow_a_selection():
    cycles = pickle.loads(pickle.dumps(among_normal(f"P65 S45 {STRIDE} H20 F25 P20 S45")))
    phases = cycles[[0, 2]].phases
    assert "".join(phases["phase"]) == "PSHFPS"
    assert phases["cycle"].tolist() == [0, 0, 1, 1, 1, 1]
    np.testing.assert_allclose(phases["duration_s"], [0.65, 0.45, 0.2, 0.25, 0.2, 0.45])
    heel = cycles.class_phases.loc["HFPS", 0, "H"]
    np.testing.assert_allclose(heel, [2, 0.15, np.sqrt(0.005), 100 * 15 / 110])
    assert cycles.to_frame()["class"].tolist() == ["PS", "HFPS", "HFPS"]
    assert (cycles.atypical_pct, cycles[1:].atypical_pct) == (100 / 3, 0)


def test_strides_left_in_pieces_give_a_warning():
    with pytest.warns(gs.GaitWarning, match="cut in pieces"):
        gs.segment_footswitch(codes(*["H10 F10 H10 F15 P20 S45"] * 9), 100)


def test_strides_that_all_fall_in_two_give_a_warning():
    with pytest.warns(gs.GaitWarning, match="5 of 10 cycles hold no swing"):
        gs.segment_footswitch(codes(*["H10 F30 P20 F10 P10 S20"] * 5), 100)


@pytest.mark.parametrize("stride", [STRIDE, "P20 F30 P20 S40", "P65 S45", "F65 S45"])
def test_switches_that_read_low_on_contact_give_a_warning(stride):
    switches = SWITCHES[codes(*[stride] * 8)]
    assert len(gs.segment_footswitch(switches, 100)) == 8
    with pytest.warns(gs.GaitWarning, match="pass -signal"):
        gs.segment_footswitch(1 - switches, 100)


@pytest.mark.parametrize("signal", [3 - codes(*[STRIDE] * 8), SWITCHES[codes(*[STRIDE] * 8), ::-1]])
def test_descending_levels_and_swapped_switches_give_a_warning(signal):
    with pytest.warns(gs.GaitWarning, match="H, F, P and S take 18, "):
        gs.segment_footswitch(signal, 100)


@pytest.mark.parametrize("rate", [50, 100, 1000])
def test_simulated_walks_equal_the_reference_and_the_truth(rate):
    walk = gs.simulate.walk(90, rate, atypical_pct=30, channels=["left_switches"])
    switches, truth = walk["left_switches"], walk.metadata["left_classes"]
    assert assert_equals_reference(switches, rate).classes.tolist() == list(truth[:-1])
    chatter = np.random.default_rng(0).random(switches.shape) < 0.04
    with warnings.catch_warnings():
        # Spikes that meet are not between equal phases; they stay, and may leave fragments.
        warnings.filterwarnings("ignore", ".*cut in pieces")
        assert_equals_reference(np.where(chatter, 1 - switches, switches), rate, alpha=0.75, beta=1.25)


def insole(path):
    table = np.loadtxt(path)
    return gs.switches_from_pressure(table[:, 1], table[:, 6:9], 100)


def test_real_walks_equal_the_reference(data_dir):
    paths = sorted(data_dir.glob("gaitpdb/1.0.0/*_*.txt"))
    assert paths
    for path in paths:
        assert_equals_reference(insole(path), 100)


def test_real_switches_are_doubted_when_inverted_or_swapped_and_not_otherwise(data_dir):
    def doubted(switches):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            gs.segment_footswitch(switches, 100)
        return any("heel's switch comes first" in str(warning.message) for warning in caught)

    tables = [np.loadtxt(path) for path in sorted(data_dir.glob("gaitpdb/1.0.0/*_*.txt"))]
    feet = [gs.switches_from_pressure(t[:, k], t[:, k + 5 : k + 8], 100) for t in tables for k in (1, 9)]
    assert not any(map(doubted, feet))
    assert sum(doubted(1 - foot) for foot in feet) >= len(feet) - 1
    assert all(doubted(foot[:, ::-1]) for foot in feet)


@pytest.mark.parametrize(("name", "contacts"), [("GaCo01_01", 97), ("SiCo01_01", 94)])
def test_healthy_insoles_give_typical_cycles(data_dir, name, contacts):
    cycles = gs.segment_footswitch(insole(data_dir / f"gaitpdb/1.0.0/{name}.txt"), 100)
    assert cycles.atypical_pct <= 10
    assert abs(len(cycles) - contacts) <= 3


RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize(
    "signal",
    [
        np.zeros(900),
        np.ones((900, 3)),
        np.full((900, 2), np.nan),
        [0, 1, 2],
        np.eye(3),
        RANDOM.normal(size=90_000),
        RANDOM.integers(4, size=90_000),
        RANDOM.integers(2, size=(90_000, 3)),
        RANDOM.integers(4, size=9000).repeat(4),
        codes(STRIDE)[:100],
    ],
)
def test_no_walking_gives_an_empty_result_and_one_warning(signal):
    with pytest.warns(gs.GaitWarning, match="no gait cycles") as caught:
        cycles = gs.segment_footswitch(signal, 100)
    assert (len(cycles), len(caught), cycles.class_counts) == (0, 1, {})
    assert np.isnan([cycles.atypical_pct, cycles.mode_s]).all()
    usual = among_normal(STRIDE)
    for table in (lambda c: c.to_frame(), lambda c: c.phases, lambda c: c.class_phases):
        assert table(cycles).columns.tolist() == table(usual).columns.tolist()


WALK = SWITCHES[codes(*[STRIDE] * 6)]


@pytest.mark.parametrize(
    ("signal", "options", "message"),
    [
        ([], {}, "empty"),
        (WALK.T, {}, "transposed"),
        (np.tile(WALK, 2), {}, r"\(n, 3\)"),
        (np.sin(np.arange(900)[:, None] / 17 + [0, 1]), {}, "switches_from_pressure"),
        (WALK + [0, 1] * np.sin(np.arange(len(WALK)) / 17)[:, None], {}, "two clear levels"),
        (WALK, {"levels": {0: "S", 1: "F"}}, "leave it out"),
        (WALK[:, 0], {"levels": {0: "S", 1: "X"}}, r"levels\[1\]"),
        (WALK[:, 0], {"levels": "FHPS"}, "must map"),
        (WALK[:, 0], {"levels": {50: "S", 60: "F"}}, "far from every value"),
        (WALK, {"alpha": 80}, "alpha"),
        (WALK, {"debounce_s": 50}, "debounce_s"),
    ],
)
def test_wrong_calls_name_their_cause(signal, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.segment_footswitch(signal, 100, **options)


@answers(0.2)
@given(
    damaged(WALK) | damaged(WALK @ [-2, -1]),
    *map(odd_numbers, (100, 0.8, 1.2, 0.05, 4, 0.1)),
)
def test_any_input_gives_cycles_or_an_input_error(signal, rate, alpha, beta, debounce_s, longest_s, gap_s):
    with or_refused() as gave:
        cycles = gs.segment_footswitch(
            signal,
            rate,
            alpha=alpha,
            beta=beta,
            debounce_s=debounce_s,
            max_cycle_s=longest_s,
            max_gap_s=gap_s,
        )
        gave(cycles)
        assert (
            np.diff(np.r_[0, np.column_stack([cycles.start, cycles.end]).ravel(), len(signal)]) >= 0
        ).all()
        assert cycles.phases["duration_s"].sum() == pytest.approx(cycles.duration_s.sum())
