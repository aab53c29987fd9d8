"""fmt and the IETF's rules beside pyang and the guidelines' template; compat with git."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

import pytest
from pyang import context, repository, yang_parser  # type: ignore[import-untyped]

from places import BINARY, SHARED, module_set
from test_corpus import run

CORPUS = SHARED / "corpus"
IETF = CORPUS / "ietf"
GIT = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.com")


def as_pyang_reads(path: Path) -> Any:
    def tree(statement: Any) -> Any:
        return statement.keyword, statement.arg, [tree(child) for child in statement.substmts]

    return tree(yang_parser.YangParser().parse(context.Context(repository.FileRepository("")), path.name, path.read_text()))


@pytest.mark.parametrize("step", [60, pytest.param(1, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("name", ["ietf", "openconfig"])
def test_pyang_reads_the_same_statements(name: str, step: int, tmp_path: Path) -> None:
    files = sorted((CORPUS / name).glob("*.yang"))[::step]
    run(BINARY, "fmt", "--width", "50", *files, "-o", tmp_path)
    assert [old.name for old in files if as_pyang_reads(tmp_path / old.name) != as_pyang_reads(old)] == []


def test_peers_read_our_yin(tmp_path: Path) -> None:
    files = module_set("router")
    run(BINARY, "fmt", "--to", "yin", *files, "-o", tmp_path)
    converted = [tmp_path / f"{file.stem}.yin" for file in files]
    assert run("pyang", "-p", IETF, "-f", "tree", *converted) == run("pyang", "-p", IETF, "-f", "tree", *files) != ""


def test_canonical_order_is_that_of_pyang(tmp_path: Path) -> None:
    def backwards(statement: Any) -> str:
        keyword, argument, children = statement
        inside = "".join(map(backwards, children if keyword == "module" else reversed(children)))
        head = ":".join(keyword) if isinstance(keyword, tuple) else keyword
        quoted = "" if argument is None else " '" + argument.replace("'", "' + \"'\" + '") + "'"
        return f"{head}{quoted} {{\n{inside}}}\n"

    def findings() -> tuple[int, int]:
        found = json.loads(run(BINARY, "lint", "--ietf", "-p", IETF, "--format", "json", *files))
        words = ["pyang", "--canonical", "-p", str(IETF), *map(str, files)]
        lines = subprocess.run(words, capture_output=True, text=True, check=False).stderr.splitlines()
        theirs = [line for line in lines if "canonical order" in line and line.startswith(str(tmp_path))]
        return sum(finding["code"] == "ietf-canonical-order" for finding in found), len(theirs)

    files = []
    for name in ("system", "ip", "netconf"):
        (published,) = IETF.glob(f"ietf-{name}@*")
        files.append(tmp_path / published.name)
        files[-1].write_text(backwards(as_pyang_reads(published)))
    assert min(findings()) > 100
    run(BINARY, "fmt", "--canonical", *files)
    assert findings() == (0, 0)


def test_the_template_has_its_boilerplate(tmp_path: Path) -> None:
    run(BINARY, "extract", "--marked", SHARED / "rfc/draft-ietf-netmod-rfc8407bis.txt", "-o", tmp_path)
    (path,) = tmp_path.glob("ietf-template*")
    text = path.read_text().replace("<insert year>", "2026").replace("date-revision", "2026-01-01")
    text = text.replace("date-initial", "2020-01-01")
    for old, new, expected in [
        ("", "", ""),
        ("2026 IETF", "IETF", "the year"),
        ("Revised BSD", "Simplified BSD", "present name"),
        ("Section 4.c", "Section 4", "licence"),
        ("YANG Parameters", "", "registry"),
        ("part of RFC", "in RFC", "which RFC"),
        ("What changed", "What MUST change", "BCP 14"),
    ]:
        path.write_text(text.replace(old, new))
        found = json.loads(run(BINARY, "lint", "--ietf", "--format", "json", path))
        messages = [finding["message"] for finding in found if finding["code"] == "ietf-boilerplate"]
        assert [expected in message for message in messages] == [True] * bool(expected), messages


def copy_with_imports(name: str, folder: Path) -> None:
    source = CORPUS / "openconfig" / f"{name}.yang"
    if source.exists() and not (folder / source.name).exists():
        folder.mkdir(exist_ok=True)
        shutil.copyfile(source, folder / source.name)
        for other in re.findall(r"^\s*(?:import|include) ([\w-]+)", source.read_text(), re.MULTILINE):
            copy_with_imports(other, folder)


def test_a_moved_module_is_compared_with_what_it_was(tmp_path: Path) -> None:
    (tmp_path / "old").mkdir()
    text = "module a { namespace urn:a; prefix a; import b { prefix b; } leaf x { type b:t; } }"
    (tmp_path / "old/a.yang").write_text(text)
    (tmp_path / "old/b.yang").write_text("module b { namespace urn:b; prefix b; typedef t { type int8; } }")
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Start"], ["mv", "old", "new"]):
        run(*GIT, *words, cwd=tmp_path)
    assert run(BINARY, "compat", "--git", ":/Start", "new", cwd=tmp_path) == ""
    (tmp_path / "new/a.yang").write_text(text.replace("leaf x", "revision 2026-01-01; leaf y"))
    for argument in ("new", "new/a.yang", "."):
        found = json.loads(run(BINARY, "compat", "--git", "HEAD", "--format", "json", argument, status=1, cwd=tmp_path))
        assert [(finding["code"], finding["file"]) for finding in found] == [("removed-definition", "HEAD:old/a.yang")]


def test_compat_with_a_git_revision(tmp_path: Path) -> None:
    def git(*words: str) -> None:
        run(*GIT, *words, cwd=tmp_path)

    def edit(path: Path, *pairs: tuple[str, str]) -> None:
        text = path.read_text()
        for pattern, new in pairs:
            text, count = re.subn(pattern, new, text, count=1)
            assert count == 1, pattern
        path.write_text(text)

    def compat(*words: str, status: int) -> str:
        return run(BINARY, "compat", "--git", "HEAD", *words, status=status, cwd=tmp_path)

    copy_with_imports("openconfig-lldp", tmp_path / "oc")
    (tmp_path / "ietf").mkdir()
    old = shutil.copyfile(next((CORPUS / "ietf-older").glob("ietf-inet-types@*")), tmp_path / "ietf/ietf-inet-types@old.yang")
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "Start")
    assert compat("ietf", status=0) == ""
    old.unlink()
    new = Path(shutil.copy(next(IETF.glob("ietf-inet-types@*")), tmp_path / "ietf"))
    for argument in ("ietf", f"ietf/{new.name}"):
        found = json.loads(compat(argument, "--format", "json", status=1))
        assert {label["file"] for finding in found for label in finding["labels"]} == {
            f"ietf/{new.name}",
            "HEAD:ietf/ietf-inet-types@old.yang",
        }

    module, version = "oc/openconfig-lldp.yang", r'openconfig-version "[^"]*"'
    edit(tmp_path / module, (version, 'openconfig-version "1.2.0"'))
    git("commit", "-qam", "Release")
    edit(
        tmp_path / module,
        (version, 'openconfig-version "1.3.0"'),
        ("  revision ", "  revision 2099-01-01;\n  revision "),
        ("leaf hello-timer", "leaf hello-time"),
    )
    advice = "openconfig-lldp: a breaking change after 1.2.0 needs version 2.0.0; it has "
    assert compat(module, "--versioning", status=1) == advice + "1.3.0\n"
    edit(tmp_path / module, (version, 'openconfig-version "2.0.0"'))
    assert compat(module, "--versioning", status=0) == compat(module, status=1) == advice + "2.0.0\n"
    run(BINARY, "compat", "--git", "no-such-branch", module, status=2, cwd=tmp_path)
