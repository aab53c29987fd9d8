"""Use the crates as a stranger would: from a crate outside the workspace, on published modules.

It runs the program of ../shared/DESIGN.md as it is written there, takes a router's configuration
from JSON through structs and XML back to JSON, and checks what Cargo shows and reruns.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from places import REPOSITORY, SHARED, TARGET, module_set

MANIFEST = f"""[package]
name = "outside"
edition = "2021"

[dependencies]
yang-runtime = {{ path = "{REPOSITORY}/runtime" }}

[build-dependencies]
yang-codegen = {{ path = "{REPOSITORY}/codegen" }}
"""
RESULT = "Result<(), Box<dyn std::error::Error>>"
REPLY = """<rpc-reply xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="1"><data>
  <interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces" xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin">
    <interface or:origin="or:learned">
      <name>eth0</name>
      <type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:ethernetCsmacd</type>
    </interface>
  </interfaces>
</data></rpc-reply>"""
ROUND_TRIP = f"""mod model {{ yang_runtime::include_model!(); }}
fn main() -> {RESULT} {{
    let xml = model::Root::from_json(std::fs::read("router.json")?)?.to_xml()?;
    std::fs::write("router.xml", &xml)?;
    println!("{{}}", model::Root::from_xml(xml)?.to_json()?);
    Ok(())
}}"""


def run(crate: Path) -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"CARGO_TARGET_DIR": str(TARGET)}
    return subprocess.run(["cargo", "run"], cwd=crate, env=environment, capture_output=True, text=True, check=False)


def report(what: str, done: subprocess.CompletedProcess[str]) -> str:
    return f"expected: {what}\n{done.stdout[:2000]}\n{done.stderr[-4000:]}"


@pytest.fixture
def crate(tmp_path: Path) -> Path:
    (tmp_path / "src").mkdir()
    (tmp_path / "Cargo.toml").write_text(MANIFEST)
    shutil.copy(REPOSITORY / "Cargo.lock", tmp_path)
    return tmp_path


def test_the_main_job(crate: Path) -> None:
    program = (SHARED / "DESIGN.md").read_text(encoding="utf-8").split("```rust\n")[1].split("```")[0]
    build, main = program.split("// main.rs\n")
    items, statements = main.split("\n\n", 1)
    (crate / "build.rs").write_text(f"fn main() -> {RESULT} {{\n{build}Ok(()) }}")
    (crate / "src/main.rs").write_text(f'{items}\nfn main() -> {RESULT} {{\nlet reply = r#"{REPLY}"#;\n{statements}Ok(()) }}')
    shutil.copytree(SHARED / "corpus/ietf", crate / "yang", copy_function=shutil.copyfile)
    (crate / "yang").chmod(0o755)
    done = run(crate)
    assert done.returncode == 0 and "warning" not in done.stderr, report("the program of DESIGN.md builds and runs", done)
    origin, document = done.stdout.split(" ", 1)
    interface = json.loads(document)["ietf-interfaces:interfaces"]["interface"][0]
    found = (origin, interface["type"], interface["ietf-ip:ipv4"])
    assert found == ("Some(Learned)", "iana-if-type:ethernetCsmacd", {"mtu": 9000}), report("it prints the right data", done)
    done = run(crate)
    assert "Compiling" not in done.stderr, report("nothing is built again if nothing changed", done)
    module = next((crate / "yang").glob("ietf-ip@*"))
    module.write_text(module.read_text().replace("type boolean", "type bolean", 1))
    done = run(crate)
    words = ["error[unknown-type]", f"--> yang/{module.name}:", "type bolean;", "did you mean `boolean`?"]
    assert all(word in done.stderr for word in words), report("a fault in a module is a diagnostic in Cargo's output", done)


def test_a_router_survives_the_round_trip(crate: Path) -> None:
    modules = module_set("router")
    listed = json.dumps([str(module) for module in modules])
    (crate / "Cargo.toml").write_text(f"{MANIFEST}\n[package.metadata.yang]\nmodules = {listed}\n")
    (crate / "build.rs").write_text("fn main() { yang_codegen::Builder::from_manifest().unwrap().generate().unwrap() }")
    (crate / "src/main.rs").write_text(ROUND_TRIP)
    document = subprocess.check_output([sys.executable, SHARED / "bench/router.py", "1000"], text=True)
    (crate / "router.json").write_text(document)
    done = run(crate)
    assert done.returncode == 0 and json.loads(done.stdout) == json.loads(document), report("the router is unchanged", done)
    arguments: list[str | Path] = ["yanglint", "-t", "config", "-p", SHARED / "corpus/ietf", *modules, crate / "router.xml"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert done.returncode == 0, report("yanglint accepts its XML", done)
