#!/usr/bin/env python3
"""Generate code for published modules, and check that it compiles without a warning.

    generated.py CARGO_YANG check|clippy|doc GROUP...

A group is a set of ../shared/bench/sets, `ietf` (each module of corpus/ietf that is in no set,
alone) or `cisco` (50 modules of corpus/cisco-xr, the 5 with the most code among them).
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
SHARED = REPOSITORY.parent / "shared"
CRATE = REPOSITORY / "target" / "generated"
MANIFEST = """[package]
name = "generated"
edition = "{edition}"

[dependencies]
yang-runtime = {{ path = "../../runtime" }}

[workspace]
"""


def listed(name: str) -> list[Path]:
    return [SHARED / "corpus" / line for line in (SHARED / "bench/sets" / f"{name}.txt").read_text().split()]


def generate(binary: str, modules: list[Path], folder: Path) -> int:
    """Return the size of the code."""
    subprocess.run([binary, "generate", "-o", folder, *modules], check=True, stderr=subprocess.DEVNULL)
    return sum(file.stat().st_size for file in folder.iterdir())


def is_module(file: Path) -> bool:
    return "belongs-to" not in file.read_text(encoding="utf-8")


def models(binary: str, group: str) -> list[list[Path]]:
    if group == "ietf":
        in_sets = set(listed("router") + listed("ietf-device"))
        return [[file] for file in sorted((SHARED / "corpus/ietf").iterdir()) if file not in in_sets and is_module(file)]
    if group == "cisco":
        files = sorted(file for file in (SHARED / "corpus/cisco-xr").iterdir() if is_module(file))
        files.sort(key=lambda file: -generate(binary, [file], CRATE / "measured"))
        return [[file] for file in files[:5] + files[5 :: len(files) // 45][:45]]
    return [listed(group)]


def compiles(binary: str, command: str, batch: list[list[Path]], edition: str) -> bool:
    shutil.rmtree(CRATE / "src", ignore_errors=True)
    for number, modules in enumerate(batch):
        generate(binary, modules, CRATE / "src" / f"m{number}")
    declarations = "".join(f"/// A model.\npub mod m{number};\n" for number in range(len(batch)))
    (CRATE / "src/lib.rs").write_text("//! Models.\n#![deny(warnings, missing_docs)]\n" + declarations)
    (CRATE / "Cargo.toml").write_text(MANIFEST.format(edition=edition))
    shutil.copy(REPOSITORY / "Cargo.lock", CRATE)
    arguments = ["cargo", command, "--quiet"] + ["--no-deps"] * (command == "doc")
    return subprocess.run(arguments, cwd=CRATE, env=os.environ | {"CARGO_INCREMENTAL": "0"}, check=False).returncode == 0


def main() -> int:
    binary, command, *groups = sys.argv[1:]
    failed = 0
    for number, group in enumerate(groups):
        each = models(binary, group)
        batches = [each[start : start + 25] for start in range(0, len(each), 25)]
        edition = ("2024", "2021")[number % 2]
        results = [compiles(binary, command, batch, edition) for batch in batches]
        is_clean = all(results)
        print(f"cargo {command}, {group} ({len(each)} models): {'ok' if is_clean else 'FAILED'}", flush=True)
        failed += not is_clean
    return int(failed > 0 or not groups)


if __name__ == "__main__":
    sys.exit(main())
