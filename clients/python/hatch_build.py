"""Tags a wheel that brings an engine with the platform that this engine needs."""

import platform
import re
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The oldest releases that Rust's standard library runs on.
OLDEST_GLIBC = (2, 17)
OLDEST_MACOS = {"arm64": "11_0", "x86_64": "10_12"}


def platform_tag(engine: bytes) -> str:
    machine = platform.machine()
    if sys.platform == "darwin":
        return f"macosx_{OLDEST_MACOS[machine]}_{machine}"
    # A program names the version of each symbol that it takes from glibc.
    versions = [(int(major), int(minor)) for major, minor in re.findall(rb"GLIBC_(\d+)\.(\d+)", engine)]
    if not versions:
        return f"musllinux_1_2_{machine}"
    major, minor = max([OLDEST_GLIBC, *versions])
    return f"manylinux_{major}_{minor}_{machine}"


class EngineHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        engine = Path(self.root, "src", "crdtcheck", "engine", "crdtcheck")
        if engine.exists():
            build_data.update(pure_python=False, tag=f"py3-none-{platform_tag(engine.read_bytes())}")
