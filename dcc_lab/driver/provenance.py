"""The versions and platform that a set of results came from."""

import json
import platform
from pathlib import Path

from dcc_lab.engine import Study
from dcc_lab.engine.sources import installed_version

__all__ = ["processor", "provenance"]

PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "moocore", "pymoo", "pandas", "matplotlib", "seaborn")
# Releases up to format 2 wrote no number. Raise it when a release changes what a folder of results holds.
FORMAT = 4
# The studies whose runs were chosen anew, with the first format of today's design. Others only gain tables.
REDESIGNED = {"forks": 3, "suite": 3}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor()


def provenance(study: Study) -> str:
    record = {
        "format": FORMAT,
        "protocol": study.protocol,
        "platform": {
            "system": f"{platform.system()} {platform.machine()}",
            "libc": " ".join(platform.libc_ver()),
            "processor": processor(),
            "python": platform.python_version(),
        },
        "versions": {package: installed_version(package) for package in PACKAGES},
    }
    return json.dumps(record, indent=2) + "\n"
