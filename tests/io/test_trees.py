"""MATLAB files of both kinds, and HDF5."""

import contextlib
import io
import struct
import zlib

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import gaitseg as gs

GYRO = np.random.default_rng(0).normal(size=(50, 3))
TIME = np.arange(50) / 100


def write_hdf5(path, tree):
    def fill(group, tree):
        for name, value in tree.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
            elif np.ndim(value):
                group[name] = value
            else:
                group.attrs[name] = value

    with h5py.File(path, "w") as file:
        fill(file, tree)


def write_matlab_73(path, tree):
    """As MATLAB does: every value is a matrix with its axes reversed, and a struct array is references."""

    def put(group, name, value):
        if isinstance(value, dict):
            node = group.create_group(name)
            for field, child in value.items():
                put(node, field, child)
        elif isinstance(value, list):
            node, store = group.create_group(name), group.file.require_group("#refs#")
            for field in value[0]:
                references = [[put(store, str(len(store)), element[field]).ref] for element in value]
                node.create_dataset(field, data=references, dtype=h5py.ref_dtype)
        else:
            numbers = np.array(list(map(ord, value)), "u2") if isinstance(value, str) else value
            node = group.create_dataset(name, data=np.atleast_2d(numbers).T)
        kind = {dict: "struct", list: "struct", str: "char"}.get(type(value), "double")
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in tree.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


WRITERS = {"matlab 5": scipy.io.savemat, "matlab 7.3": write_matlab_73, "hdf5": write_hdf5}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    def write(tree):
        WRITERS[request.param](tmp_path / "a.mat", tree)
        return tmp_path / "a.mat"

    return write


@pytest.mark.parametrize(
    "tree",
    [
        {"gyro": GYRO, "Fs": 100.0, "note": "n" * 50},
        {"gyro": GYRO.T, "time": TIME},
        {"data": {"imu": {"gyro": GYRO, "Fs": {"gyro": 100.0}}, "calibration": {"axes": np.eye(3)}}},
        {"sampleRate": 100.0, "imu": {"gyro": GYRO}},
        {"time": TIME, "imu": {"gyro": GYRO}},
    ],
    ids=["flat", "transposed", "nested", "rate above", "time above"],
)
def test_one_place_of_signals_needs_no_key(saved, tree):
    walk = gs.read(saved(tree))
    assert (walk.rate, walk.channels) == (100, ["gyro"])
    np.testing.assert_array_equal(walk["gyro"], GYRO)


def test_several_places_are_listed_and_each_has_its_own_rate(saved):
    path = saved({"walk": {"left": {"gyro": GYRO, "fs": 100.0}, "right": {"gyro": -GYRO, "z": TIME**2}}})
    with pytest.raises(
        gs.FormatError, match=r"several places; pass as key= one of 'walk/left', 'walk/right'$"
    ):
        gs.read(path)
    with pytest.raises(gs.FormatError, match=r"no signals at key='run'.*'walk/left'"):
        gs.read(path, key="run")
    with pytest.raises(gs.FormatError, match="pass rate="):
        gs.read(path, key="walk/right")
    assert gs.read(path, key="/walk/left/").rate == 100
    assert gs.read(path, key="walk/right/gyro", rate=50).channels == ["gyro"]
    np.testing.assert_array_equal(gs.read(path, key="walk/right", rate=50)["gyro"], -GYRO)


@pytest.mark.parametrize("kind", ["matlab 5", "matlab 7.3"])
def test_an_array_of_structs_counts_from_one(tmp_path, kind):
    WRITERS[kind](tmp_path / "a.mat", {"trials": [{"gyro": GYRO, "fs": 50.0}, {"gyro": -GYRO, "fs": 60.0}]})
    second = gs.read(tmp_path / "a.mat", key="trials/2")
    assert (second.rate, second["gyro"][0, 0]) == (60, -GYRO[0, 0])


def test_the_first_matlab_files_that_are_hdf5(tmp_path, read):
    write_matlab_73(tmp_path / "a.mat", {"gyro": GYRO, "fs": 100.0})
    walk = read((tmp_path / "a.mat").read_bytes().replace(b"MATLAB 7.3", b"MATLAB 7.0"), "b.mat")
    np.testing.assert_array_equal(walk["gyro"], GYRO)


def test_hdf5_attributes_give_units_and_the_rate_and_links_are_not_followed(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["imu/gyro"] = GYRO
        file["imu/gyro"].attrs.update({"units": "rad/s", "Sample Rate (Hz)": 128})
        file["imu/elsewhere"] = h5py.ExternalLink("other.h5", "/")
        file["imu/circle"] = file["imu"]
    walk = gs.read(tmp_path / "a.h5")
    assert (walk.rate, walk.units) == (128, {"gyro": "rad/s"})


def test_a_data_set_that_claims_too_much_is_not_loaded(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", (10**11,), float, chunks=(1000,))
    with pytest.raises(gs.FormatError, match="the limit"):
        gs.read(tmp_path / "a.h5", rate=1)


def test_a_truncated_file_and_one_without_signals(saved, read):
    with pytest.raises(gs.FormatError, match="truncated"):
        read(saved({"gyro": GYRO, "fs": 1.0}).read_bytes()[:-600], "cut.mat")
    with pytest.raises(gs.FormatError, match="holds no array of numbers"):
        gs.read(saved({"age": 71.0}))


def matlab_5(tree):
    """Return the header of a file, and its uncompressed variables."""
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, tree)
    return buffer.getvalue()[:128], buffer.getvalue()[128:]


def element(kind, content):
    return struct.pack("=II", kind, len(content)) + content


HEADER, VARIABLE = matlab_5({"gyro": GYRO})
VALUES_TAG = struct.pack("=II", 9, GYRO.nbytes)
# The flags, the shape and the empty name of a cell with one element.
ONE_CELL = element(6, struct.pack("=II", 1, 0)) + element(5, struct.pack("=ii", 1, 1)) + element(1, b"")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    ("variable", "cause"),
    [
        (VARIABLE.replace(VALUES_TAG, struct.pack("=II", 8, GYRO.nbytes)), "no known type"),
        (VARIABLE.replace(VALUES_TAG, struct.pack("=II", 30_000, GYRO.nbytes)), "no known type"),
        (element(14, (ONE_CELL + struct.pack("=II", 14, 1)) * 100_000), "nested too deeply"),
        (element(14, ONE_CELL.replace(struct.pack("=ii", 1, 1), struct.pack("=ii", 10**9, 2))), "truncated"),
    ],
    ids=["reserved type", "wild type", "endless cells", "vast cell"],
)
def test_damage_that_would_crash_scipy_is_refused(read, variable, cause, compressed):
    with pytest.raises(gs.FormatError, match=rf"a\.mat: the MATLAB file is damaged.*{cause}"):
        read(HEADER + (element(15, zlib.compress(variable)) if compressed else variable), "a.mat")


@pytest.mark.parametrize("compressed", [False, True])
def test_other_kinds_of_matlab_value_are_no_damage(tmp_path, compressed):
    others = {
        "cell": np.array(["a", np.zeros(0), {"deep": 1j}], object),
        "sparse": scipy.sparse.eye(3).tocsc(),
        "no_fields": {},
        "blank": "",
        "flag": True,
    }
    scipy.io.savemat(tmp_path / "a.mat", {"about": others, "gyro": GYRO}, do_compression=compressed)
    np.testing.assert_array_equal(gs.read(tmp_path / "a.mat", rate=100)["gyro"], GYRO)


def test_a_matlab_variable_that_unpacks_past_the_limit(read):
    with pytest.raises(gs.FormatError, match="the limit"):
        read(HEADER + element(15, zlib.compress(bytes(65 << 20))), "a.mat")


def test_a_key_for_another_format(read):
    with pytest.raises(gs.FormatError, match="key= does not apply"):
        read("time,a\n0,1\n0.01,2\n", key="a")
    with pytest.raises(gs.InputError, match=r"^key must be"):
        read("time,a\n0,1\n0.01,2\n", key=1)


@pytest.mark.parametrize(
    ("tree", "key"),
    [
        ({"gyro": GYRO, "filter": {"freq": 6.0}}, None),
        ({"gyro": GYRO, "emg": np.ones(500), "fs": 1000.0}, "gyro"),
        ({"gyro": GYRO, "emg": np.ones(500), "Fs": {"gyro": 100.0}}, "emg"),
        ({"heel": GYRO, "fs": 100.0, "analog": {"emg": np.ones(500)}}, "analog"),
    ],
    ids=["a filter's", "a longer array's", "named after another", "that of the signals above"],
)
def test_a_rate_of_something_else_is_not_taken(saved, tree, key):
    with pytest.raises(gs.FormatError, match="pass rate="):
        gs.read(saved(tree), key=key)


def test_each_array_has_the_rate_that_is_named_after_it(saved):
    path = saved({"gyro": GYRO, "emg": np.ones(500), "Fs": {"gyro": 100.0, "emg": 1000.0}})
    assert [gs.read(path, key=key).rate for key in (None, "emg", "gyro")] == [1000, 1000, 100]


def test_a_data_sets_rate_is_not_its_neighbours(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["gyro"], file["accel"], file["emg"] = GYRO, GYRO, np.ones(500)
        file["gyro"].attrs["fs"], file["emg"].attrs["fs"] = 100, 1000
    assert [gs.read(tmp_path / "a.h5", key=key).rate for key in (None, "gyro")] == [1000, 100]
    with pytest.raises(gs.FormatError, match="pass rate="):
        gs.read(tmp_path / "a.h5", key="accel")


@pytest.mark.parametrize("name", ["fs_emg", "emgRate", "EMG_sampling_frequency"])
def test_a_rate_whose_name_holds_an_arrays(saved, tmp_path, name):
    tree = {"gyro": GYRO, "fs": 100.0, "emg": np.ones(500), name: 1000.0}
    assert [gs.read(saved(tree), key=key).rate for key in (None, "emg", "gyro")] == [1000, 1000, 100]
    np.savez(tmp_path / "a.npz", **tree)
    assert gs.read(tmp_path / "a.npz").rate == 1000


def test_a_step_rate_is_no_sampling_rate(saved):
    assert gs.read(saved({"step_signal": TIME**2, "step_rate": 1.8, "fs": 100.0})).rate == 100


def test_an_array_that_is_a_sample_short_is_named(saved):
    with pytest.warns(gs.GaitWarning, match="'gyro' cannot be placed beside the 50 samples of 'accel'"):
        assert gs.read(saved({"accel": GYRO, "gyro": GYRO[1:], "fs": 100.0})).channels == ["accel"]


def test_packed_integers_are_unpacked(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["accel"] = np.array([1000, -32768, 3000], np.int16)
        file["accel"].attrs.update(units="g", scale_factor=[0.001], add_offset=0.5, _FillValue=-32768)
    np.testing.assert_allclose(gs.read(tmp_path / "a.h5", rate=100)["accel"], [1.5, np.nan, 3.5])


@pytest.mark.parametrize("user_block", [0, 512, 4096])
def test_a_user_block_and_names_in_windows_1252_are_no_damage(tmp_path, user_block):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=user_block) as file:
        file[b"H\xfcfte"], file.attrs[b"Gr\xf6\xdfe"], file.attrs["fs"] = GYRO, 1, 100
    np.testing.assert_array_equal(gs.read(tmp_path / "a.h5")["Hüfte"], GYRO)


def test_a_filter_that_h5py_lacks_is_named(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        gyro = file.create_dataset(
            "gyro", (50,), float, chunks=50, compression=400, allow_unknown_filter=True
        )
        gyro.id.write_direct_chunk((0,), b"packed")
    with pytest.raises(gs.FormatError, match=r"a\.h5: /gyro is packed by HDF5 filter 400"):
        gs.read(tmp_path / "a.h5", rate=100)


def test_a_qualisys_capture_that_was_saved_again(saved):
    markers = {"Labels": "LHEE", "Data": np.c_[GYRO, TIME].T}
    walk = gs.read(saved({"walk": {"FrameRate": 100.0, "Trajectories": {"Labeled": markers}}}))
    np.testing.assert_array_equal(walk["LHEE"], GYRO)


def test_references_that_claim_too_much_are_not_loaded(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("cells", (10**9,), h5py.ref_dtype, chunks=(1000,))
    with pytest.raises(gs.FormatError, match="the limit"):
        gs.read(tmp_path / "a.h5", rate=1)


def matlab_4():
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, {"fs": 100.0, "z": 1j, "note": "a", "gyro": GYRO}, format="4")
    return bytearray(buffer.getvalue())


def test_matlab_4_is_read_unless_it_claims_too_much(read):
    content = matlab_4()
    np.testing.assert_array_equal(read(content, "a.mat")["gyro"], GYRO)
    content[4:8] = struct.pack("=i", 1 << 29)
    with pytest.raises(gs.FormatError, match="claims more than the file holds"):
        read(content, "a.mat")


@pytest.mark.filterwarnings("ignore")
@given(st.lists(st.tuples(st.integers(0, 120), st.integers(0, 255)), max_size=4))
def test_any_edit_of_matlab_4_is_read_or_refused(read, edits):
    content = matlab_4()
    for place, byte in edits:
        content[place] = byte
    with contextlib.suppress(gs.FormatError):
        assert 0 < len(read(content, "a.mat")) < len(content)
