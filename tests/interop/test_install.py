"""Install from the .crate packages and from a git URL, and run the README's program with each."""

import json
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from places import REPOSITORY

README = (REPOSITORY / "README.md").read_text(encoding="utf-8")
# Optimising the runtime, as the workspace does for its tests, would only take time here.
QUICK = ["--config", "profile.dev.package.yang-runtime.opt-level=0"]


def run(folder: Path, *command: str | Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False, timeout=900)
    assert done.returncode == 0, f"{' '.join(map(str, command))}\n{done.stdout[-2000:]}\n{done.stderr[-4000:]}"
    return done.stdout


def metadata() -> Any:
    return json.loads(run(REPOSITORY, "cargo", "metadata", "--no-deps", "--format-version=1"))


@pytest.fixture
def packages() -> dict[str, str]:
    """The version of each crate that is published."""
    found = {package["name"]: package["version"] for package in metadata()["packages"] if package["publish"] != []}
    assert {"cargo-yang", "yang-protocol", "yang-runtime", "yang-server"} <= found.keys()
    return found


@pytest.fixture
def work(monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    """A folder with a name of its own, since Cargo's cache of git repositories goes by that."""
    with tempfile.TemporaryDirectory(prefix="yang-install-") as name:
        # Only intermediate files are shared, so that no binary of the workspace is replaced.
        monkeypatch.setenv("CARGO_BUILD_BUILD_DIR", metadata()["target_directory"])
        monkeypatch.setenv("CARGO_TARGET_DIR", f"{name}/target")
        monkeypatch.setenv("CARGO_PROFILE_DEV_DEBUG", "0")
        monkeypatch.setenv("CARGO_INCREMENTAL", "0")
        yield Path(name)


def unpack(work: Path, packages: dict[str, str]) -> dict[str, Path]:
    """Cargo does not verify the packages: they are built below, once."""
    chosen = [f"--package={name}" for name in packages]
    run(REPOSITORY, "cargo", "package", "--locked", "--allow-dirty", "--no-verify", *chosen)
    folders = {name: work / f"{name}-{version}" for name, version in packages.items()}
    for name, folder in folders.items():
        with tarfile.open(work / "target/package" / f"{folder.name}.crate") as archive:
            archive.extractall(work)
        for file in ["LICENSE-APACHE", "LICENSE-MIT", "README.md"]:
            same = (folder / file).is_file() and (folder / file).read_bytes() == (REPOSITORY / file).read_bytes()
            assert same, f"{name} lacks {file}"
        manifest = tomllib.loads((folder / "Cargo.toml").read_text())["package"]
        for key in ["description", "license", "readme", "rust-version", "keywords", "categories"]:
            assert bool(manifest.get(key)), f"{name} has no {key}"
    return folders


def first_steps(root: Path, source: dict[str, list[str | Path]]) -> Path:
    """Makes the README's crate, with these arguments of `cargo add`, and uses the command in `root`."""
    lab = root / "lab"
    run(root, "cargo", "new", "--vcs=none", "lab")
    # It keeps third-party crates at the versions that are built already.
    shutil.copy(REPOSITORY / "Cargo.lock", lab)
    run(lab, "cargo", "add", *source["yang-runtime"], "yang-runtime")
    run(lab, "cargo", "add", *source["yang-codegen"], "--build", "yang-codegen")
    for text, name in re.findall(r"^```\S+\n(// (\S+)\n.*?)^```", README, re.DOTALL | re.MULTILINE):
        (lab / name).write_text(text)
    printed = run(lab, "cargo", "run")
    assert f"# {printed}" in README and json.loads(printed)["lab:port"][0]["mtu"] == 9000, f"it printed {printed}"
    (lab / "lab.json").write_text(printed)
    yang: list[str | Path] = [root / "bin/cargo-yang", "yang"]
    run(lab, *yang, "lint", "lab.yang")
    run(lab, *yang, "validate", "-m", "lab.yang", "lab.json")
    assert "<mtu>9000</mtu>" in run(lab, *yang, "convert", "-m", "lab.yang", "--to", "xml", "lab.json"), "convert"
    return lab


def own_rule(root: Path, source: list[str | Path]) -> None:
    """Runs the manual's lint rules in a crate that has only `yang-tools`."""
    rules = root / "rules"
    run(root, "cargo", "new", "--vcs=none", "rules")
    shutil.copy(REPOSITORY / "Cargo.lock", rules)
    run(rules, "cargo", "add", *source, "yang-tools")
    manual = (REPOSITORY / "docs/tools.md").read_text(encoding="utf-8")
    example = manual.split("## Your own rules")[1].split("```rust\n")[1].split("```")[0].replace("\n# ", "\n")
    (rules / "src/main.rs").write_text(f"fn main() -> Result<(), yang_tools::Error> {{\n{example}}}\n")
    run(rules, "cargo", "run")


def serve(root: Path, lab: Path) -> None:
    command = [str(root / "bin/cargo-yang"), "serve", "-m", "lab.yang", "--log=error"]
    addresses = ["--netconf=127.0.0.1:0", "--restconf=127.0.0.1:0"]
    with subprocess.Popen(command + addresses, cwd=lab, stdout=subprocess.PIPE, text=True) as server:
        try:
            curl = next((line for line in server.stdout or [] if line.startswith("  curl ")), "false").strip()
            curl += "/lab:port=eth0 --noproxy '*' --max-time 60 --fail-with-body"
            run(lab, "sh", "-c", f"{curl} -X PUT -H 'Content-Type: application/yang-data+json' -d @lab.json")
            stored = run(lab, "sh", "-c", curl)
            assert json.loads(stored) == json.loads((lab / "lab.json").read_text()), f"the server has {stored}"
        finally:
            server.terminate()


def test_from_packages(work: Path, packages: dict[str, str]) -> None:
    folders, root = unpack(work, packages), work / "from-packages"
    # The packages ask the registry for each other.
    patches = "".join(f"{name} = {{ path = {json.dumps(str(folder))} }}\n" for name, folder in folders.items())
    for folder in [root, folders["cargo-yang"]]:
        (folder / ".cargo").mkdir(parents=True)
        (folder / ".cargo/config.toml").write_text(f"[patch.crates-io]\n{patches}")
    run(root, "cargo", "install", "--debug", "--locked", *QUICK, "--root", root, "--path", folders["cargo-yang"])
    serve(root, first_steps(root, {name: ["--path", folder] for name, folder in folders.items()}))
    own_rule(root, ["--path", folders["yang-tools"]])


@pytest.mark.exhaustive
def test_from_git(work: Path, packages: dict[str, str]) -> None:
    # A repository of the working tree, so that what is not committed yet is checked too.
    clone, root = work / work.name, work / "from-git"
    root.mkdir()
    run(work, "git", "init", "--bare", clone)
    git = ["git", f"--git-dir={clone}", f"--work-tree={REPOSITORY}", "-c", "user.name=CI", "-c", "user.email="]
    run(REPOSITORY, *git, "add", "--all")
    run(REPOSITORY, *git, "commit", "--no-verify", "--message=Install")
    source: list[str | Path] = ["--git", clone.as_uri()]
    try:
        # The packages have shown that `serve` builds. This shows that it can be left out.
        options = ["--debug", "--locked", "--no-default-features", *QUICK]
        run(root, "cargo", "install", *options, "--root", root, *source, "cargo-yang")
        assert "serve" not in run(root, root / "bin/cargo-yang", "--help").split(), "`serve` is not left out"
        first_steps(root, dict.fromkeys(packages, source))
    finally:
        for cached in Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo")).glob(f"git/*/{clone.name}-*"):
            shutil.rmtree(cached)
