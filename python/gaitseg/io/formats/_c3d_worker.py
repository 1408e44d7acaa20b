"""Runs ezc3d on one file, as a process of its own, and writes what it found to standard output.

On a damaged file ezc3d can crash, loop or allocate without bound. Here that ends only this process.
The output is a line of JSON and then the points as float32. This file imports nothing from the package.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any, BinaryIO

_GROUPS = ("POINT", "ANALOG", "EVENT", "TRIAL", "SUBJECTS")


def _limit(extra_bytes: int, seconds: int) -> None:
    """Let the process grow and compute this much more. Only Linux tells its size and enforces the limit."""
    if sys.platform == "linux":
        import resource

        size = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        wanted = {
            resource.RLIMIT_AS: size + extra_bytes,
            resource.RLIMIT_CPU: int(time.process_time()) + seconds,
            resource.RLIMIT_CORE: 0,
        }
        for kind, most in wanted.items():
            limit = min([most, *(set(resource.getrlimit(kind)) - {resource.RLIM_INFINITY})])
            resource.setrlimit(kind, (limit, limit))


def _plain(value: Any) -> list[Any]:
    return list(value.ravel(order="F").tolist() if hasattr(value, "ravel") else value)


def _main(path: str, extra_bytes: int, seconds: int, output: BinaryIO) -> None:
    import ezc3d

    _limit(extra_bytes, seconds)
    content = ezc3d.c3d(path)
    points = content["data"]["points"][:3].transpose(1, 2, 0).astype("<f4", order="C")
    groups = {name: group for name, group in content["parameters"].items() if name.upper() in _GROUPS}
    found = {
        "shape": points.shape,
        "analog_channels": content["data"]["analogs"].shape[1],
        "rate": content["header"]["points"]["frame_rate"],
        "parameters": {
            f"{name}:{key}".upper(): _plain(entry["value"])
            for name, group in groups.items()
            for key, entry in group.items()
            if "value" in entry
        },
    }
    output.write(json.dumps(found).encode() + b"\n")
    output.write(points.tobytes())


if __name__ == "__main__":
    # Whatever the library prints must not get into the result.
    with os.fdopen(os.dup(1), "wb") as result:
        os.dup2(2, 1)
        _main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), result)
