"""The commands for authors, each on every IETF and OpenConfig module. `sample`, `doc` and `lsp` have their own files."""

import json
import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from places import BINARY, SHARED, all_modules

CORPUS = SHARED / "corpus"
FOLDERS = ["ietf", "openconfig"]
# Strings, comments and other words, so that a `//` in a string is not taken for a comment.
TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|(//[^\n]*|/\*.*?\*/)|[^\s;{}/]+""", re.DOTALL)


def run(*words: str | Path, status: int = 0, cwd: Path | None = None) -> str:
    done = subprocess.run(words, capture_output=True, text=True, timeout=900, check=False, cwd=cwd)
    assert done.returncode == status, (words[:4], done.stdout[:2000], done.stderr[:2000])
    return done.stdout


def comments(path: Path) -> list[str]:
    return ["".join(found.split()) for found in TOKEN.findall(path.read_text()) if found]


def module_name(path: str | Path) -> str:
    return Path(path).stem.split("@")[0]


@pytest.fixture(scope="module", params=FOLDERS)
def name(request: pytest.FixtureRequest) -> str:
    return str(request.param)


@pytest.fixture(scope="module")
def canonical(name: str, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The modules as a draft would have them."""
    folder = tmp_path_factory.mktemp("canonical")
    run(BINARY, "fmt", "--canonical", "--width", "69", CORPUS / name, "-o", folder)
    return folder


@pytest.fixture(scope="module")
def diagram(name: str) -> str:
    return run(BINARY, "tree", *all_modules(name))


def modules_in(folder: Path, name: str) -> list[Path]:
    return [folder / file.name for file in all_modules(name)]


@pytest.mark.parametrize("source", [*FOLDERS, "ietf-older", pytest.param("cisco-xr", marks=pytest.mark.exhaustive)])
def test_fmt_is_stable_and_loses_nothing(source: str, tmp_path: Path) -> None:
    run(BINARY, "fmt", "--width", "69", CORPUS / source, "-o", tmp_path)
    run(BINARY, "fmt", "--width", "69", "--check", tmp_path)
    files = sorted((CORPUS / source).glob("*.yang"))
    assert files
    for old in files:
        new = tmp_path / old.name
        assert comments(new) == comments(old), old
        code = TOKEN.sub(lambda found: "" if found[1] else found[0], new.read_text())
        assert max(len(line.rstrip()) for line in code.split("\n")) <= 69, old


@pytest.mark.parametrize("command", ["doc", pytest.param("generate", marks=pytest.mark.exhaustive)])
def test_the_schema_is_the_same_also_by_way_of_yin(name: str, command: str, tmp_path: Path) -> None:
    run(BINARY, "fmt", "--to", "yin", CORPUS / name, "-o", tmp_path / "yin")
    run(BINARY, "fmt", "--to", "yang", "--width", "69", tmp_path / "yin", "-o", tmp_path / "yang")
    for old in (CORPUS / name).glob("*.yang"):
        assert len(comments(tmp_path / "yang" / old.name)) == len(comments(old)), old

    def output(folder: Path) -> dict[Path, int]:
        """Both commands write every node with its type, its constraints and its description."""
        out = tmp_path / "out" / folder.name
        run(BINARY, command, *modules_in(folder, name), "-o", out)
        return {file.relative_to(out): hash(file.read_bytes()) for file in out.rglob("*") if file.is_file()}

    assert output(tmp_path / "yang") == output(CORPUS / name) != {}


def test_canonical_order_changes_no_node(name: str, canonical: Path, diagram: str) -> None:
    assert run(BINARY, "tree", *modules_in(canonical, name)) == diagram != ""


def test_a_wrapped_tree_has_the_same_text(name: str, diagram: str) -> None:
    wrapped = run(BINARY, "tree", "--width", "69", *all_modules(name))
    assert re.sub(r"[\s|]", "", wrapped) == re.sub(r"[\s|]", "", diagram)
    # What is still too long is one name with its flags, too far to the right.
    assert [line for line in wrapped.splitlines() if len(line) > 69 and len(line.lstrip(" |").split()) > 2] == []
    assert len(wrapped.splitlines()) > len(diagram.splitlines())


def test_a_flat_tree_has_the_same_nodes(name: str, diagram: str) -> None:
    rows = [line.split("\t") for line in run(BINARY, "tree", "--flat", *all_modules(name)).splitlines()]
    drawn = re.findall(r"^[ |]*[+xo]--(\S\S) (?:[\w.-]+:)?([\w.-]+)", diagram, re.MULTILINE)
    assert Counter((row[2], re.split("[/:]", row[0])[-1]) for row in rows) == Counter(drawn)
    paths = {row[0] for row in rows}
    assert len(paths) == len(rows) > 10_000
    assert {path.rpartition("/")[0] for path in paths} - paths == {""}


def test_fmt_mends_the_guidelines_on_layout_and_no_others(name: str, canonical: Path) -> None:
    def findings(folder: Path) -> Counter[tuple[str, str]]:
        found = json.loads(run(BINARY, "lint", "--ietf", "-W", "conformance", "--format", "json", folder))
        return Counter((finding["code"], module_name(finding["file"])) for finding in found)

    before, after = findings(CORPUS / name), findings(canonical)
    assert {code for code, _ in before - after} == {"ietf-canonical-order", "ietf-line-length"}
    assert not after - before and "ietf-canonical-order" not in {code for code, _ in after}


def test_compat_takes_formatting_for_no_change(name: str, canonical: Path) -> None:
    assert json.loads(run(BINARY, "compat", "--versioning", "--format", "json", CORPUS / name, canonical)) == []


def test_compat_names_each_module_that_breaks(name: str, tmp_path: Path) -> None:
    for file in (CORPUS / name).glob("*.yang"):
        text = re.sub(r"""^(\s*namespace\s+["']?)""", r"\1x", file.read_text(), count=1, flags=re.MULTILINE)
        (tmp_path / file.name).write_text(text)
    found = json.loads(run(BINARY, "compat", "--format", "json", CORPUS / name, tmp_path, status=1))
    blamed = {module_name(finding["file"]) for finding in found if "namespace" in finding["message"]}
    assert blamed == set(map(module_name, all_modules(name)))


def test_extract_gives_back_the_marked_modules(canonical: Path, tmp_path: Path) -> None:
    files, lines = sorted(canonical.iterdir()), ["module unmarked { namespace urn:u; prefix u; }"]
    for file in files:
        lines += ["", f'<CODE BEGINS> file "{file.name}"', *file.read_text().splitlines(), "<CODE ENDS>"]
    pages = ["".join(f"   {line}\n" for line in lines[start : start + 48]) for start in range(0, len(lines), 48)]
    foot, head = "\n\n\nAuthor        Expires 1 May 2027        [Page {}]\n", "\f\nInternet-Draft    Modules    2026\n\n\n"
    (tmp_path / "draft.txt").write_text(head.join(page + foot.format(number) for number, page in enumerate(pages, 1)))
    written = run(BINARY, "extract", "--marked", tmp_path / "draft.txt", "-o", tmp_path / "out").splitlines()
    assert list(map(module_name, written)) == list(map(module_name, files))
    assert [file.name for file, path in zip(files, written, strict=True) if file.read_text().split() != Path(path).read_text().split()] == []
