"""Times gaitseg.read against ezc3d.c3d on the C3D files of a folder.

    python benchmarks/read_c3d.py $GAITSEG_DATA

The two take turns on the same file, warm. Each figure is the median ratio of ezc3d's time to gaitseg's.
"""

import argparse
from pathlib import Path

import ezc3d
import numpy as np

import gaitseg as gs
from read_csv import seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print(f"ezc3d {ezc3d.__version__}; times as fast as ezc3d.c3d")
    print(f"{'file':36}{'MB':>5}{'wall':>7}{'processor':>11}")
    totals = 0
    for path in sorted(arguments.folder.rglob("*.[cC]3[dD]")):
        try:
            ezc3d.c3d(str(path))
        except (OSError, RuntimeError):
            print(f"{path.name:36} ezc3d does not open it")
            continue
        gs.read(path)
        turns = [(seconds(ezc3d.c3d, str(path)), seconds(gs.read, path)) for _ in range(arguments.repeats)]
        wall, processor = np.median([theirs / ours for theirs, ours in turns], axis=0)
        totals += np.median(turns, axis=0)
        print(f"{path.name:36}{path.stat().st_size / 1e6:5.1f}{wall:7.1f}{processor:11.1f}")
    wall, processor = totals[0] / totals[1]
    print(f"{'all of them':41}{wall:7.1f}{processor:11.1f}")


if __name__ == "__main__":
    main()
