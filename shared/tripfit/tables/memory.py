"""How much more memory this process can have, so that what cannot fit is refused at once."""

import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path

_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
_RESERVED_PER_RESIDENT = 1.7  # Measured. A ulimit counts what is reserved, and never touched, too.


def room_bytes() -> float:
    """Return the most resident memory that this process could still take.

    What other programs hold does not count, as they may let go of it. Off Linux, it is infinite.
    """
    if sys.platform != "linux":
        return math.inf
    import resource

    own, machine = _sizes(_PROC / "self/status"), _sizes(_PROC / "meminfo")
    shared = min([machine.get("MemTotal", math.inf), *_cgroup_limits()])
    rooms = [shared + machine.get("SwapTotal", 0) - own.get("RssAnon", 0)]
    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            rooms.append((limit - own.get(used, 0)) / _RESERVED_PER_RESIDENT)
    return max(min(rooms), 0)


def _sizes(path: Path) -> dict[str, int]:
    return {name: 1024 * int(kb) for name, kb in re.findall(r"(\w+):\s+(\d+) kB", _text(path))}


def _cgroup_limits() -> Iterator[int]:
    """Yield the limit of this process's group and of each above it, in cgroups 2 or 1."""
    for version_1, name in re.findall(r"(?m)^\d+:(memory)?:/(.*)", _text(_PROC / "self/cgroup")):
        file = "memory.limit_in_bytes" if version_1 else "memory.max"
        for group in (Path(name), *Path(name).parents):
            if (limit := _text(_CGROUPS / version_1 / group / file).strip()).isdigit():
                yield int(limit)


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
