"""Where the repository, the published modules and the binaries under test are."""

import os
import re
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("SHARED", REPOSITORY.parent / "shared")).resolve()
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", REPOSITORY / "target")).resolve()
BINARY = Path(os.environ.get("CARGO_YANG", TARGET / "debug/cargo-yang")).resolve()
DEVICE = BINARY.with_name("device")


def module_set(name: str) -> list[Path]:
    return [SHARED / "corpus" / line for line in (SHARED / "bench/sets" / f"{name}.txt").read_text().split()]


def all_modules(folder: str) -> list[Path]:
    """The files of a folder of the corpus, without the submodules."""
    files = sorted((SHARED / "corpus" / folder).glob("*.yang"))
    return [file for file in files if not re.search(r"^\s*belongs-to\s", file.read_text(encoding="utf-8"), re.MULTILINE)]
