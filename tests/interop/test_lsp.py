"""`cargo yang lsp`, with pytest-lsp as the editor."""

import asyncio
import json
import os
import re
import subprocess
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

from places import BINARY, SHARED

pytestmark = pytest.mark.asyncio

BASE = """module base {
  yang-version 1.1; namespace urn:base; prefix b;
  import ietf-inet-types { prefix inet; }
  extension note { argument text; }
  feature fast;
  identity medium;
  typedef port { type inet:port-number; description "A ```port```."; }
  grouping endpoint { leaf address { type string; } }
  list link { key name; leaf name { type string; } leaf kind { type identityref { base medium; } } }
}
"""

LAB = """module lab {
  yang-version 1.1; namespace urn:lab; prefix lab;
  import base { prefix b; }
  container host {
    typedef own { type int8; }
    leaf port { b:note "😀"; type b:port; if-feature b:fast; }
    leaf via { type leafref { path "/b:link/b:name"; } }
    leaf small { type own; }
    uses b:endpoint { refine address { default x; } }
  }
  augment /b:link { when "derived-from(b:kind, 'b:medium')"; leaf extra { type b:port; } }
}
"""


def position(text: str, after: str, before: str = "") -> types.Position:
    """The place between the two texts, in units of UTF-16."""
    lines = text[: text.index(after + before) + len(after)].split("\n")
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


class Editor:
    def __init__(self, client: LanguageClient, folder: Path) -> None:
        self.client, self.folder, self.version = client, folder, 0
        self.texts: dict[str, str] = {}
        self.document = types.TextDocumentIdentifier("")

    async def diagnostics(self, uri: str) -> list[types.Diagnostic]:
        """The next ones. A test has to wait for all that it causes, or they would be taken for later ones."""
        self.client.diagnostics.pop(uri, None)
        return await self.published(uri)

    async def published(self, uri: str) -> list[types.Diagnostic]:
        async with asyncio.timeout(120):
            while uri not in self.client.diagnostics:
                await asyncio.sleep(0.002)
        return list(self.client.diagnostics[uri])

    async def open(self, path: str | Path, text: str | None = None) -> list[types.Diagnostic]:
        uri = (self.folder / path).as_uri()
        self.document, self.texts[uri] = types.TextDocumentIdentifier(uri), text or (self.folder / path).read_text()
        item = types.TextDocumentItem(uri, "yang", self.version, self.texts[uri])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.diagnostics(uri)

    async def replace(self, old: str, new: str) -> list[types.Diagnostic]:
        uri, text = self.document.uri, self.texts[self.document.uri]
        start = text[: text.index(old)]
        change = types.TextDocumentContentChangePartial(types.Range(position(text, start), position(text, start + old)), new)
        self.texts[uri], self.version = text.replace(old, new, 1), self.version + 1
        document = types.VersionedTextDocumentIdentifier(self.version, uri)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        return await self.diagnostics(uri)

    def at(self, after: str, before: str = "") -> types.Position:
        return position(self.texts[self.document.uri], after, before)

    def shown(self, locations: object) -> list[str]:
        """Each as `file:line:text`."""
        assert isinstance(locations, list | tuple)
        found = []
        for location in locations:
            path, start, end = Path(unquote(location.uri.removeprefix("file://"))), location.range.start, location.range.end
            line = (self.texts.get(location.uri) or path.read_text()).split("\n")[start.line].encode("utf-16-le")
            found.append(f"{path.stem}:{start.line}:{line[2 * start.character : 2 * end.character].decode('utf-16-le')}")
        return found

    async def definition(self, after: str, before: str = "") -> list[str]:
        params = types.DefinitionParams(self.document, self.at(after, before))
        return self.shown(await self.client.text_document_definition_async(params))

    async def references(self, after: str) -> list[str]:
        params = types.ReferenceParams(types.ReferenceContext(False), self.document, self.at(after))
        return self.shown(await self.client.text_document_references_async(params))

    async def completion(self, after: str) -> set[str]:
        items = await self.client.text_document_completion_async(types.CompletionParams(self.document, self.at(after)))
        assert isinstance(items, list | tuple)
        return {item.label for item in items}

    async def outline(self) -> types.DocumentSymbol:
        symbols = await self.client.text_document_document_symbol_async(types.DocumentSymbolParams(self.document))
        assert symbols and isinstance(symbols[0], types.DocumentSymbol)
        return symbols[0]

    async def formatted(self) -> list[str] | None:
        params = types.DocumentFormattingParams(self.document, types.FormattingOptions(4, True))
        edits = await self.client.text_document_formatting_async(params)
        return None if edits is None else [edit.new_text for edit in edits]

    def configure(self, **settings: object) -> None:
        self.client.workspace_did_change_configuration(types.DidChangeConfigurationParams({"yang": settings}))


@pytest_lsp.fixture(config=ClientServerConfig([str(BINARY), "lsp"]))  # type: ignore[untyped-decorator]
async def client(lsp_client: LanguageClient, tmp_path: Path) -> AsyncIterator[None]:
    (tmp_path / "shared modules").mkdir()
    (tmp_path / "shared modules/base.yang").write_text(BASE)
    (tmp_path / "lab.yang").write_text(LAB)
    await lsp_client.initialize_session(types.InitializeParams(client_capabilities("neovim"), root_uri=tmp_path.as_uri()))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture(autouse=True)
def own_cache(monkeypatch: pytest.MonkeyPatch, tmp_path_factory: pytest.TempPathFactory) -> None:
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def editor(client: LanguageClient, tmp_path: Path) -> Editor:
    return Editor(client, tmp_path)


async def test_diagnostics_follow_edits_in_any_file(editor: Editor) -> None:
    assert await editor.open("lab.yang") == []
    (fault,) = await editor.replace("type b:port", "type b:prot")
    assert (fault.code, fault.range.start) == ("unknown-type", editor.at("type ", "b:prot"))
    assert "did you mean `b:port`?" in fault.message
    assert await editor.replace("b:prot", "b:port") == []

    lab, base = editor.document.uri, editor.folder / "shared modules/base.yang"
    del editor.client.diagnostics[lab]
    await editor.open(base, BASE.replace("feature fast", "feature quick"))
    assert [fault.code for fault in await editor.published(lab)] == ["unknown-feature"]
    editor.client.text_document_did_save(types.DidSaveTextDocumentParams(editor.document))
    assert [fault.code for fault in await editor.diagnostics(lab)] == ["unknown-feature"]
    editor.client.text_document_did_close(types.DidCloseTextDocumentParams(editor.document))
    assert await editor.diagnostics(lab) == []
    editor.document = types.TextDocumentIdentifier(lab)
    assert await editor.replace("small", "tiny") == []

    base.write_text(BASE.replace("feature fast;", "feature fast"))
    os.utime(base, (0, 0))
    (fault,) = await editor.replace("tiny", "small")
    assert fault.message.startswith("in base.yang, line 5") and fault.range.start == editor.at("import ")


async def test_search_paths_come_from_the_manifest_or_the_editor(editor: Editor) -> None:
    (editor.folder / "empty").mkdir()
    manifest = editor.folder / "Cargo.toml"
    manifest.write_text("[package.metadata.yang]\nsearch-paths = ['empty']")
    assert "module-not-found" in [fault.code for fault in await editor.open("lab.yang")]
    editor.configure(searchPaths=["shared modules"])
    assert await editor.diagnostics(editor.document.uri) == []
    manifest.write_text("[package.metadata.yang]\nsearch-paths = ['shared modules']\nlints.ietf-module-name = 'deny'")
    editor.configure(searchPaths=[])
    (fault,) = await editor.diagnostics(editor.document.uri)
    assert (fault.code, fault.severity) == ("ietf-module-name", types.DiagnosticSeverity.Error)


async def test_definitions_references_and_hover(editor: Editor) -> None:
    await editor.open("lab.yang")
    for after, expected in [
        ("import ba", "base:0:base"),
        ("type b:po", "base:6:port"),
        ("b:no", "base:3:note"),
        ("b:fa", "base:4:fast"),
        ("uses b:", "base:7:endpoint"),
        ("type ow", "lab:4:own"),
        ("'b:med", "base:5:medium"),
        ("b:link/b:na", "base:8:name"),
        ("augment /b:li", "base:8:link"),
        ("(b:ki", "base:8:kind"),
        ("refine add", "base:7:address"),
    ]:
        assert await editor.definition(after) == [expected], after
    assert await editor.references("type b:po") == ["lab:5:b:port", "lab:10:b:port"]
    hover = await editor.client.text_document_hover_async(types.HoverParams(editor.document, editor.at("type b:po")))
    assert hover and isinstance(hover.contents, types.MarkupContent)
    assert "inet:port-number -> uint16" in hover.contents.value
    assert "````text\nA ```port```.\n````" in hover.contents.value

    await editor.open("shared modules/base.yang")
    assert await editor.references("leaf na") == ["base:8:name", "lab:6:b:name"]
    assert await editor.references("identity med") == ["base:8:medium", "lab:10:b:medium"]
    (bundled,) = await editor.definition("inet:port")
    assert bundled.startswith("ietf-inet-types@") and bundled.endswith(":port-number")


@pytest.mark.parametrize("rest", ["\n", "\n    }\n", '\n      description "open\n    }\n'])
async def test_a_file_that_does_not_parse(editor: Editor, rest: str) -> None:
    await editor.open("lab.yang")
    found = await editor.replace("    leaf via", f"    leaf new {{\n      config false;\n      man\n      type {rest}    leaf via")
    assert "syntax" in [fault.code for fault in found]
    keywords = await editor.completion("      man")
    assert {"mandatory", "units", "b:note"} <= keywords and not {"config", "key"} & keywords
    assert {"uint16", "own", "b:", "b:port"} <= await editor.completion("      type ")
    assert await editor.completion("uses b:") == {"b:endpoint"}
    assert await editor.completion("config ") == {"true", "false"}
    assert await editor.definition("extra { type b:") == ["base:6:port"]
    host, augment = (await editor.outline()).children or []
    assert [symbol.name for symbol in host.children or []] == ["own", "port", "new", "via", "small", "b:endpoint"]
    assert augment.name == "/b:link"
    assert await editor.formatted() is None


async def test_every_beginning_of_a_file_gets_answers(editor: Editor) -> None:
    for length in range(len("module lab"), len(LAB), 7):
        assert await editor.open("lab.yang", LAB[:length])
        assert (await editor.outline()).name == "lab"
        await editor.completion(LAB[:length])
        await editor.client.text_document_hover_async(types.HoverParams(editor.document, editor.at(LAB[:length])))


async def test_formatting(editor: Editor) -> None:
    editor.configure(width=30, canonical=True)
    await editor.open("a.yang", "module a{prefix a;namespace 'urn:example:a-rather-long-name';}")
    (text,) = await editor.formatted() or []
    assert text == 'module a {\n  namespace\n    "urn:example:a-rather-lon"\n  + "g-name";\n  prefix a;\n}\n'
    await editor.open("a.yang", text)
    assert await editor.formatted() == []


async def test_formatting_agrees_with_the_command(editor: Editor) -> None:
    text, manifest = "module a{prefix a;namespace 'urn:example:a-rather-long-name';}", editor.folder / "Cargo.toml"
    (editor.folder / "a.yang").write_text(text)
    manifest.write_text("[package.metadata.yang.fmt]\nwidth = 30\ncanonical = true")

    def command(*flags: str) -> str:
        return subprocess.check_output([BINARY, "fmt", "--to", "yang", editor.folder / "a.yang", *flags], text=True)

    await editor.open("a.yang")
    assert await editor.formatted() == [command()] != [command("--no-canonical")]
    editor.configure(canonical=False)
    assert await editor.formatted() == [command("--no-canonical")] != [command("--no-canonical", "--width=99")]
    manifest.write_text("[package.metadata.yang.fmt]\nwidth = 3")
    os.utime(manifest, (0, 0))
    assert await editor.formatted() is None


async def test_a_lone_carriage_return_ends_no_line(editor: Editor) -> None:
    await editor.open("lab.yang", LAB.replace("prefix lab;", "prefix lab; contact 'a\rb';"))
    assert await editor.definition("type ow") == ["lab:4:own"]
    assert await editor.formatted() is None


def frame(message: bytes | dict[str, object]) -> bytes:
    body = message if isinstance(message, bytes) else json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)


def converse(sent: bytes) -> tuple[int, list[Any], str]:
    """The exit status, the responses and standard error."""
    command = [str(BINARY), "lsp", "--stdio", "--clientProcessId=1"]
    done = subprocess.run(command, input=sent, capture_output=True, check=False, timeout=900)
    answers = map(json.loads, re.split(rb"Content-Length: \d+\r\n\r\n", done.stdout)[1:])
    return done.returncode, [answer for answer in answers if "id" in answer], done.stderr.decode()


START = frame({"id": "start", "method": "initialize", "params": {"capabilities": {}}})
SHUTDOWN, EXIT = frame({"id": "end", "method": "shutdown"}), frame({"method": "exit"})


async def test_each_request_is_answered_in_every_phase() -> None:
    ask = frame({"id": 1, "method": "textDocument/hover"})
    steps: list[tuple[bytes, list[tuple[object, int | None]]]] = [
        (ask, [(1, -32002)]),
        (frame({"method": "initialized"}), []),
        (START, [("start", None)]),
        (START, [("start", -32600)]),
        (frame({"method": "$/cancelRequest", "params": {"id": 1}}), []),
        (ask, [(1, -32602)]),
        (frame({"id": 2, "method": "$/other"}), [(2, -32601)]),
        (frame(b"{"), [(None, -32700)]),
        (frame(b"[]"), [(None, -32600)]),
        (frame({"id": 2**40, "method": "shutdown"}), [(2**40, -32600)]),
        (b"content-type: application/vscode-jsonrpc; charset=utf-8\r\n" + SHUTDOWN, [("end", None)]),
        (ask, [(1, -32600)]),
        (EXIT + ask, []),
    ]
    status, answers, _ = converse(b"".join(sent for sent, _ in steps))
    found = [(answer["id"], answer.get("error", {}).get("code")) for answer in answers]
    assert (status, found) == (0, [one for _, expected in steps for one in expected])
    # Ranges would let the server's copy drift from that of Neovim, after a lone carriage return.
    assert answers[1]["result"]["capabilities"]["textDocumentSync"]["change"] == types.TextDocumentSyncKind.Full


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        (EXIT, "without a `shutdown`"),
        (START, "without a `shutdown`"),
        (b"hello\n", "is not a header"),
        (START + b"\r\n{}", "no `Content-Length`"),
        (START + SHUTDOWN[:-1], "ends inside a message"),
        (b"Content-Length: 18446744073709551615\r\n\r\n", "exceeds 512 MiB"),
    ],
)
async def test_a_broken_session_ends_with_its_reason(sent: bytes, reason: str) -> None:
    status, _, errors = converse(sent)
    assert status == 1 and reason in errors


async def test_an_editor_that_no_longer_reads() -> None:
    reader, writer = os.pipe()
    os.close(reader)
    command = [str(BINARY), "lsp"]
    done = await asyncio.to_thread(lambda: subprocess.run(command, input=SHUTDOWN * 3, stdout=writer, stderr=subprocess.PIPE, check=False))
    os.close(writer)
    assert done.returncode == 1 and b"cannot write to the editor" in done.stderr


@pytest.mark.parametrize("odd", [b"\xff", rb"\ud83d", rb"\ude00"])
async def test_text_that_is_not_unicode_is_served_but_not_formatted(odd: bytes) -> None:
    text = rb"module a { contact '\\ud83d \ud83d\ude00 %b'; leaf b; }" % odd
    document = {"textDocument": {"uri": "untitled:a"}}
    opened = b'{"method": "textDocument/didOpen", "params": {"textDocument": {"uri": "untitled:a", "text": "%b"}}}' % text
    asked = [frame({"id": 1, "method": f"textDocument/{what}", "params": document}) for what in ["documentSymbol", "formatting"]]
    status, (_, outline, edits, _), _ = converse(b"".join([START, frame(opened), *asked, SHUTDOWN]))
    assert outline["result"][0]["children"][0]["range"]["start"]["character"] == len("module a { contact '_ud83d __ _'; ")
    assert (status, edits["result"]) == (0, None)


async def test_other_settings_leave_ours_alone(editor: Editor) -> None:
    editor.configure(canonical=True, width=None)
    editor.client.workspace_did_change_configuration(types.DidChangeConfigurationParams({"python": {"width": 1}}))
    await editor.open("a.yang", "module a{prefix a;namespace urn:a;}")
    assert await editor.formatted() == ['module a {\n  namespace "urn:a";\n  prefix a;\n}\n']
    assert editor.client.messages == []


@pytest.mark.parametrize("name", ["ietf", "openconfig"])
async def test_every_published_module_is_read(name: str) -> None:
    """The messages come all at once, so the server has no pause in which to lint."""
    files = sorted((SHARED / "corpus" / name).glob("*.yang"))
    messages: list[dict[str, object]] = []
    for number, file in enumerate(files):
        text, document = file.read_text(), {"uri": file.as_uri()}
        head = re.search(r"^\s*(sub)?module\s+[\"']?", text, re.MULTILINE)
        assert head, file
        place = position(text, text[: head.end()])
        params = {"textDocument": document, "position": {"line": place.line, "character": place.character}}
        messages += [
            {"method": "textDocument/didOpen", "params": {"textDocument": {**document, "version": 0, "text": text}}},
            {"id": number, "method": "textDocument/hover", "params": params},
            {"method": "textDocument/didClose", "params": {"textDocument": document}},
        ]
    status, answers, errors = converse(b"".join([START, *map(frame, messages), SHUTDOWN, EXIT]))
    assert status == 0, errors
    hovers = [answer["result"]["contents"]["value"] for answer in answers if isinstance(answer.get("id"), int)]
    assert [hover.split()[1] for hover in hovers] == [file.stem.split("@")[0] for file in files] != []


@pytest.mark.parametrize("step", [80, pytest.param(1, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("name", ["ietf", "openconfig"])
async def test_published_modules(editor: Editor, name: str, step: int) -> None:
    rows = (SHARED / "corpus/disputed.tsv").read_text()
    files = [file for file in sorted((SHARED / "corpus" / name).glob("*.yang"))[::step] if file.name not in rows]
    assert files
    for file in files:
        assert [fault for fault in await editor.open(file) if fault.severity == types.DiagnosticSeverity.Error] == []
        assert (await editor.outline()).name.split("@")[0] == file.stem.split("@")[0]
        if "\n  import " in file.read_text():
            assert len(await editor.definition("\n  import ")) == 1, file
        editor.client.text_document_did_close(types.DidCloseTextDocumentParams(editor.document))
        await editor.diagnostics(editor.document.uri)
