"""Check lint, tree, compat and extract on the published modules, drafts and RFCs of ../shared."""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import pytest
from sarif_pydantic import Sarif  # type: ignore[import-untyped]

import places
from places import BINARY, REPOSITORY

# Relative, so that a SARIF URI is the same text as a file's name.
SHARED = Path(os.path.relpath(places.SHARED, REPOSITORY))
CORPUS = SHARED / "corpus"
IETF = CORPUS / "ietf"
OLDER = CORPUS / "ietf-older"

T = TypeVar("T")
Finding = dict[str, Any]

# Each was read and is true.
IETF_FINDINGS = [
    ("ietf-connectionless-oam", "invalid-extension"),
    *[("ietf-dots-signal-channel", "xpath-no-match")] * 2,
    ("ietf-dots-signal-control", "xpath-no-match"),
    ("ietf-l2vpn-ntw", "xpath-identity"),
    ("ietf-netconf-notifications", "xpath-no-match"),
    ("ietf-ospfv3-extended-lsa", "xpath-identity"),
    ("ietf-snmp-community", "xpath-no-match"),
    ("ietf-snmp-community", "xpath-no-match"),
]

# The modules with a forbidden change that pyang does not report, and that change.
BEYOND_PYANG = {
    "ietf-inet-types": "its length was `1..253`, and is `2..253`",
    "ietf-yang-types": "typedef `date-and-time`: its patterns no longer allow",
}

# The exit status for each draft, and the line and code of each finding.
DRAFTS = {
    "datastore-diff.txt": (0, []),
    "nmda-compare.txt": (2, [(206, "bad-request")]),
    "nmda-netconf.txt": (0, [(345, "xpath-identity")]),
    "opstate-metadata.txt": (
        1,
        [(416, "invalid-extension"), (416, "pasted-character"), (581, "syntax")],
    ),
    "revised-datastores.xml": (0, []),
}

DRAFT_MODULES = {
    "datastore-diff.txt": ["ietf-netconf-ds-diff"],
    "nmda-compare.txt": [],
    "nmda-netconf.txt": ["ietf-netconf-datastores"],
    "opstate-metadata.txt": ["ietf-yang-opstate-metadata", "example-interfaces"],
    "revised-datastores.xml": [
        "ietf-datastores",
        "ietf-origin",
        "example-ds-ephemeral",
        "example-system",
    ],
}


@pytest.fixture(autouse=True)
def in_repository(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(REPOSITORY)


def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, capture_output=True, text=True, timeout=900, check=False)


def findings(*words: str | Path) -> tuple[int, list[Finding]]:
    done = run(BINARY, *words, "--format", "json")
    return done.returncode, json.loads(done.stdout)


def each(work: Callable[[Path], T], paths: Iterable[Path]) -> list[T]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, paths))


def module_name(path: str | Path) -> str:
    return Path(path).stem.split("@")[0]


def words_by_line(text: str) -> list[str]:
    return ["".join(line.split()) for line in text.splitlines() if line.strip()]


def test_sets() -> None:
    listings = sorted((SHARED / "bench/sets").glob("*.txt"))
    assert listings
    for listing in listings:
        files = [CORPUS / line for line in listing.read_text().split()]
        done = run(BINARY, "lint", "--format", "short", "-p", files[0].parent, *files)
        assert done.returncode == 0, f"{listing}: {done.stderr}"
    print(f"{len(listings)} sets have no error")


@pytest.mark.parametrize("name", ["ietf", "ietf-older", "openconfig", pytest.param("cisco-xr", marks=pytest.mark.exhaustive)])
def test_corpus(name: str) -> None:
    rows = (CORPUS / "disputed.tsv").read_text().splitlines()[1:]
    disputed = {str(CORPUS / row.split("\t")[0]) for row in rows}
    folder = CORPUS / name
    # Conformance faults are errors here, which asks more than `-A conformance` would.
    _, found = findings("lint", "--each", "-p", IETF if folder == OLDER else folder, folder)
    blamed = {finding["file"] for finding in found if finding["level"] == "error"}
    if folder == IETF:
        assert [(module_name(f["file"]), f["code"]) for f in found] == IETF_FINDINGS, found
    assert blamed <= disputed, blamed - disputed
    print(f"errors in {len(blamed)} modules, all disputed")


@pytest.mark.parametrize("step", [10, pytest.param(1, marks=pytest.mark.exhaustive)])
def test_tree(step: int) -> None:
    def agrees(module: Path) -> bool:
        ours = run(BINARY, "tree", "-p", IETF, module)
        assert ours.returncode == 0, ours.stderr
        theirs = run("pyang", "-p", IETF, "-f", "tree", module).stdout
        # The one kind of difference: pyang leaves the flags of some parameters out.
        pairs = zip(words_by_line(ours.stdout), words_by_line(theirs), strict=True)
        for line, other in pairs:
            assert other in (line, re.sub("--(ro|-w)", "--", line, count=1)), (module, line, other)
        return words_by_line(ours.stdout) == words_by_line(theirs)

    results = each(agrees, sorted(IETF.glob("*.yang"))[::step])
    assert results and sum(results) >= 0.95 * len(results), sum(results)
    print(f"{sum(results)} of {len(results)} diagrams equal pyang's")


def test_compat() -> None:
    def agrees(old: Path) -> bool:
        (new,) = IETF.glob(f"{module_name(old)}@*")
        status, found = findings("compat", "-p", IETF, old, new)
        theirs = run("pyang", "-p", IETF, "-P", f"{OLDER}:{IETF}", "--check-update-from", old, new)
        # Whatever pyang calls illegal has to be among our findings, by name.
        ours = " ".join(finding["message"] for finding in found)
        for name in re.findall(r"error: the (?:leaf|container|list) '([^']+)'.* removed", theirs.stderr):
            assert name in ours, (old, name)
        if status == theirs.returncode:
            return True
        errors = " ".join(f["message"] for f in found if f["level"] == "error")
        assert status == 1 and BEYOND_PYANG[module_name(old)] in errors, (old, status, found)
        return False

    results = each(agrees, sorted(OLDER.glob("*.yang")))
    assert results
    print(f"{sum(results)} of {len(results)} verdicts equal pyang's; the others are known")


def test_drafts() -> None:
    for name, expected in DRAFTS.items():
        status, found = findings("lint", SHARED / "drafts" / name)
        assert (status, [(f["line"], f["code"]) for f in found]) == expected, (name, found)
        with tempfile.TemporaryDirectory() as folder:
            written = run(BINARY, "extract", SHARED / "drafts" / name, "-o", folder).stdout
        assert [module_name(path) for path in written.split()] == DRAFT_MODULES[name], written
    print(f"{len(DRAFTS)} drafts give their modules and faults")


def test_rfcs() -> None:
    compared = 0
    with tempfile.TemporaryDirectory() as folder:
        for rfc in (SHARED / "rfc").glob("*.txt"):
            run(BINARY, "extract", rfc, "-o", folder)
        for extracted in Path(folder).iterdir():
            if (published := IETF / extracted.name).exists():
                ours, theirs = ("".join(path.read_text().split()) for path in (extracted, published))
                assert ours == theirs, extracted.name
                compared += 1
    assert compared >= 9, compared
    print(f"{compared} modules extracted from RFCs equal the published files")


def test_yin() -> None:
    modules = [CORPUS / line for line in (SHARED / "bench/sets/router.txt").read_text().split()]
    with tempfile.TemporaryDirectory() as folder:
        for module in modules:
            converted = Path(folder) / f"{module.stem}.yin"
            run("pyang", "-p", IETF, "-f", "yin", "-o", converted, module)
            ours, theirs = (run(BINARY, "tree", "-p", IETF, path) for path in (converted, module))
            assert (ours.returncode, ours.stdout) == (0, theirs.stdout), (module, ours.stderr)
    print(f"{len(modules)} modules in pyang's YIN give the same tree")


def test_sarif() -> None:
    words: list[str | Path] = ["lint", "--each", "--ietf", IETF, SHARED / "drafts/opstate-metadata.txt"]
    _, found = findings(*words)
    (read,) = Sarif.model_validate_json(run(BINARY, *words, "--format", "sarif").stdout).runs
    assert found and read.results and read.tool.driver.rules
    for result, finding in zip(read.results, found, strict=True):
        assert result.locations and result.rule_index is not None
        place = result.locations[0].physical_location
        assert place and place.artifact_location and place.region
        assert read.tool.driver.rules[result.rule_index].id == result.rule_id == finding["code"]
        assert result.level == finding["level"]
        assert place.artifact_location.uri == finding["file"]
        assert place.region.start_line == finding["line"]
    print(f"sarif-pydantic reads back {len(found)} results")
