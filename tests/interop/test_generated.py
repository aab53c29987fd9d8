"""Generate code for published modules, and check that it compiles without a warning.

A group is a set of ../shared/bench/sets, `ietf` (each module of corpus/ietf that is in no set,
alone) or `cisco` (50 modules of corpus/cisco-xr, the 5 with the most code among them).
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from places import BINARY, REPOSITORY, SHARED, TARGET, module_set

CRATE = TARGET / "generated"
MANIFEST = """[package]
name = "generated"
edition = "{edition}"

[dependencies]
yang-runtime = {{ path = "{runtime}" }}

[workspace]
"""


def generate(modules: list[Path], folder: Path) -> int:
    """Return the size of the code."""
    subprocess.run([BINARY, "generate", "-o", folder, *modules], check=True, stderr=subprocess.DEVNULL)
    return sum(file.stat().st_size for file in folder.iterdir())


def is_module(file: Path) -> bool:
    return "belongs-to" not in file.read_text(encoding="utf-8")


def models(group: str) -> list[list[Path]]:
    if group == "ietf":
        in_sets = set(module_set("router") + module_set("ietf-device"))
        return [[file] for file in sorted((SHARED / "corpus/ietf").iterdir()) if file not in in_sets and is_module(file)]
    if group == "cisco":
        files = sorted(file for file in (SHARED / "corpus/cisco-xr").iterdir() if is_module(file))
        files.sort(key=lambda file: -generate([file], CRATE / "measured"))
        return [[file] for file in files[:5] + files[5 :: len(files) // 45][:45]]
    return [module_set(group)]


def compiles(command: str, batch: list[list[Path]], edition: str) -> bool:
    shutil.rmtree(CRATE / "src", ignore_errors=True)
    for number, modules in enumerate(batch):
        generate(modules, CRATE / "src" / f"m{number}")
    declarations = "".join(f"/// A model.\npub mod m{number};\n" for number in range(len(batch)))
    (CRATE / "src/lib.rs").write_text("//! Models.\n#![deny(warnings, missing_docs)]\n" + declarations)
    (CRATE / "Cargo.toml").write_text(MANIFEST.format(edition=edition, runtime=REPOSITORY / "runtime"))
    shutil.copy(REPOSITORY / "Cargo.lock", CRATE)
    arguments = ["cargo", command, "--quiet"] + ["--no-deps"] * (command == "doc")
    return subprocess.run(arguments, cwd=CRATE, env=os.environ | {"CARGO_INCREMENTAL": "0"}, check=False).returncode == 0


@pytest.mark.parametrize(
    ("command", "group", "edition"),
    [
        ("clippy", "router", "2024"),
        ("clippy", "ietf-device", "2021"),
        ("doc", "router", "2024"),
        ("check", "openconfig", "2024"),
        pytest.param("check", "ietf", "2024", marks=pytest.mark.exhaustive),
        pytest.param("check", "cisco", "2021", marks=pytest.mark.exhaustive),
    ],
)
def test_compiles_without_a_warning(command: str, group: str, edition: str) -> None:
    each = models(group)
    assert each
    for start in range(0, len(each), 25):
        assert compiles(command, each[start : start + 25], edition), each[start : start + 25]
