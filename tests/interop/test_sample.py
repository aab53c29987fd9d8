"""Samples of the published modules, judged by a current yanglint; and `serve --sample`."""

import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from places import BINARY, SHARED, all_modules
from simulated import EXAMPLES, device

IETF = SHARED / "corpus/ietf"
OPENCONFIG = SHARED / "corpus/openconfig"
# Their nodes need an identity that no published module has, or a mounted schema.
BARREN = {"ietf-alarms-x733", "ietf-connection-oriented-oam", "ietf-network-instance", "ietf-ospf-anycast-flag", "ietf-softwire-ce"}
Done = subprocess.CompletedProcess[str]


def run(*command: str | Path) -> Done:
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=900)


def sample(folder: Path, modules: list[Path], *options: str) -> tuple[Done, list[Path]]:
    """With the modules that it took: an interface needs one that has its type."""
    made = run(BINARY, "sample", "-p", folder, *modules, *options)
    if re.search(r"derived from \S+:(iana-)?interface-type|iana-if-type` has", made.stderr):
        modules = [*modules, next(folder.rglob("iana-if-type*.yang"))]
        made = run(BINARY, "sample", "-p", folder, *modules, *options)
    return made, modules


def verdict(yanglint: Path, document: Path, module: Path, *options: str) -> str | None:
    """What yanglint has against a module's sample, or `None` if the module has no configuration."""
    made, modules = sample(IETF, [module], *options)
    assert made.returncode == 0, f"{module.name}: {made.stderr}"
    if "the modules have no configuration" in made.stderr:
        return None
    name = module.stem.split("@")[0]
    namespace = re.findall(r'namespace\s+"?(\w+:[^";\s]+)', module.read_text(encoding="utf-8"))[0]
    # A document without the module would be too easy.
    assert re.search(f'"{name}:[^"]+":|xmlns="{namespace}', made.stdout) or name in BARREN, f"{name}: {made.stderr}"
    document.write_text(made.stdout)
    if len(modules) > 1:
        # Unless this comes before `iana-if-type`, yanglint 5.4 can crash.
        modules.insert(0, next(IETF.glob("ietf-interfaces@*.yang")))
    # Without `-ii`, it knows neither the features nor the identities of imports.
    judged = run(yanglint, "-ii", "-p", IETF, "-t", "config", *dict.fromkeys(modules), document)
    errors = [line for line in judged.stderr.splitlines() if " err " in line]
    return "" if judged.returncode == 0 else "".join(errors[:1]) or f"exit status {judged.returncode}"


@pytest.mark.parametrize(
    "options",
    [
        pytest.param([], id="defaults"),
        pytest.param(["--seed=7", "--entries=2", "--to=xml"], id="xml", marks=pytest.mark.exhaustive),
    ],
)
def test_yanglint_accepts_95_percent_of_the_ietf_modules(tmp_path: Path, yanglint: Path, options: list[str]) -> None:
    files = all_modules("ietf")
    suffix = "xml" if "--to=xml" in options else "json"
    with ThreadPoolExecutor(2) as pool:
        verdicts = pool.map(lambda file: verdict(yanglint, tmp_path / f"{file.stem}.{suffix}", file, *options), files)
        found = {file.name: said for file, said in zip(files, verdicts, strict=True) if said is not None}
    refused = [f"{name}: {said}" for name, said in found.items() if said]
    print(f"{len(found) - len(refused)} of {len(found)} are accepted", *refused, sep="\n")
    assert len(found) > 100 and len(refused) <= 0.05 * len(found)


def test_openconfig(tmp_path: Path, yanglint: Path) -> None:
    # yanglint 5.4 has newer revisions of the folder's IETF types, and can crash unless `iana-if-type` comes last.
    modules = [file for file in all_modules("openconfig") if file.stem.startswith("openconfig-")]
    modules += [OPENCONFIG / "ietf-interfaces.yang", OPENCONFIG / "iana-if-type.yang"]
    made = run(BINARY, "sample", "-p", OPENCONFIG, *modules)
    assert made.returncode == 0 and made.stdout.count("\n") > 5000, made.stderr
    (tmp_path / "sample.json").write_text(made.stdout)
    judged = run(yanglint, "-ii", "-p", OPENCONFIG, "-t", "config", *modules, tmp_path / "sample.json")
    assert judged.returncode == 0, judged.stderr[-2000:]


@pytest.mark.parametrize("suffix", ["json", "xml"])
@pytest.mark.parametrize(
    ("module", "kind", "theirs"),
    [
        ("ietf-ip", "data", "data"),
        ("ietf-system", "rpc", "rpc"),
        ("ietf-routing", "reply", "reply"),
        ("ietf-vrrp", "notification", "notif"),
    ],
)
def test_state_and_messages(tmp_path: Path, yanglint: Path, module: str, kind: str, theirs: str, suffix: str) -> None:
    modules = [next(IETF.glob(f"{name}@*.yang")) for name in [module, "ietf-interfaces", "iana-if-type"]]
    document, state = tmp_path / f"sample.{suffix}", tmp_path / "state.json"
    for path, options in [(document, [f"--type={kind}", f"--to={suffix}"]), (state, ["--type=data"])]:
        made = run(BINARY, "sample", "-p", IETF, *modules, *options)
        assert made.returncode == 0 and made.stdout.count("\n") > 2, made.stderr
        path.write_text(made.stdout)
    ours = run(BINARY, "validate", "-p", IETF, *(f"-m{file}" for file in modules), f"--type={kind}", document)
    assert ours.returncode == 0, ours.stderr
    judged = run(yanglint, "-ii", "-p", IETF, "-t", theirs, *([f"-O{state}"] if kind != "data" else []), *modules, document)
    assert judged.returncode == 0, judged.stderr


def test_exit_status(tmp_path: Path) -> None:
    module = tmp_path / "m.yang"
    module.write_text("module m { namespace urn:m; prefix m; leaf a { type uint8; mandatory true; must '. > 300'; } }")
    unmet = run(BINARY, "sample", module)
    assert (unmet.returncode, unmet.stdout) == (1, "") and "at /m:a, this condition is false: . > 300" in unmet.stderr
    assert run(BINARY, "sample", module, "--type=rpc").returncode == 2


def test_an_interface_asks_for_its_types() -> None:
    made = run(BINARY, "sample", "-p", IETF, "ietf-ip")
    assert made.returncode == 0 and "such as `iana-if-type`" in made.stderr


def test_serve_has_the_sample_as_its_state(tmp_path: Path) -> None:
    module = EXAMPLES / "switch/example-switch.yang"
    with device(tmp_path, module, "--sample=3") as switch:
        status, state = switch.request("GET", "ds/ietf-datastores:operational/example-switch:switch")
        assert status == 200
        [port] = state["example-switch:switch"]["port"]
        [expected] = json.loads(run(BINARY, "sample", module, "--type=data").stdout)["example-switch:switch"]["port"]
        assert port["name"] == "port-4" and port.keys() == expected.keys()
        assert switch.get_data("ds:running", "/*[local-name() = 'switch']") == []
