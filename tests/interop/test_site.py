"""The site of `doc`, opened from disk in headless Chromium."""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

import test_generated
from places import BINARY, REPOSITORY, all_modules

URL = "https://lab.example/restconf/ds/ietf-datastores:running/lab:port=1,x/address?depth=1"
HOSTILE = "</script><img src=x onerror=alert(1)><b>bold</b> &amp; <!-- ${1}"
LAB = f"""module lab {{
  yang-version 1.1; namespace "javascript:alert(1)"; prefix l;
  import ietf-inet-types {{ prefix inet; }}
  description '{HOSTILE}';
  identity medium; identity fibre {{ base medium; }} identity single-mode {{ base fibre; }}
  typedef size {{ type uint16 {{ range "64..9216"; }} units octets; default 2000; }}
  typedef jumbo {{ type size {{ range "1501..max"; }} }}
  grouping peer {{ container peer {{ container timers {{ leaf hold {{ type uint8; }} }} }} }}
  container first {{ uses peer; }}
  list port {{
    key "slot type";
    leaf slot {{ type uint8; }}
    leaf type {{ type identityref {{ base medium; }} }}
    leaf mtu {{ type jumbo; must ". < 9000 or ../slot = 1"; description "The largest frame."; }}
    leaf odd {{ type enumeration {{ enum '{HOSTILE}'; }} default '{HOSTILE}'; description '{HOSTILE}'; }}
    choice mode {{ leaf address {{ type inet:ip-address; }} case two {{ leaf a {{ type empty; }} leaf b {{ type empty; }} }} }}
    uses peer;
    action reset {{ input {{ leaf delay {{ type uint8; }} }} }}
  }}
  rpc ping {{ output {{ leaf time {{ type uint8; }} }} }}
}}"""
MORE = """module more { yang-version 1.1; namespace urn:more; prefix m; import lab { prefix l; }
  augment /l:port { when "l:slot > 1"; leaf mtu { type leafref { path ../l:mtu; } config false; } }
}"""

# The least contrast of any text with what is behind it, as WCAG 2 defines that.
CONTRAST = """() => {
  const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((part) => part / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4))
    .reduce((sum, part, at) => sum + part * [0.2126, 0.7152, 0.0722][at], 0.05);
  const behind = (at) => {
    const own = getComputedStyle(at).backgroundColor;
    return own === "rgba(0, 0, 0, 0)" ? behind(at.parentElement) : own;
  };
  const ratios = [...document.body.querySelectorAll("*")].map((at) => light(getComputedStyle(at).color) / light(behind(at)));
  return [Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio))), light(behind(document.body))];
}"""


def doc(folder: Path, *arguments: str | Path) -> str:
    done = subprocess.run([BINARY, "doc", *arguments, "-o", folder], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return Path(done.stdout.strip()).as_uri()


@pytest.fixture(scope="module")
def modules(tmp_path_factory: pytest.TempPathFactory) -> list[Path]:
    folder = tmp_path_factory.mktemp("modules")
    (folder / "lab.yang").write_text(LAB)
    (folder / "more.yang").write_text(MORE)
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def site(tmp_path_factory: pytest.TempPathFactory, modules: list[Path]) -> str:
    return doc(tmp_path_factory.mktemp("site"), *modules)


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "install Chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser: Browser) -> Iterator[Page]:
    """No test may cause an error, a dialog, or a request for anything but a file."""
    expect.set_options(timeout=60_000)
    faults: list[str] = []
    page = browser.new_page(offline=True)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda request: faults.extend([request.url] * (not request.url.startswith("file:"))))
    yield page
    page.close()
    assert faults == []


def fact(page: Page, term: str) -> Locator:
    return page.locator(f"dt:text-is({json.dumps(term)}) + dd")


def test_a_node_has_its_facts_and_links(page: Page, site: str) -> None:
    page.goto(f"{site}#/lab:port/more:mtu")
    for term, text in {
        "Added by": "more",
        "XPath": "/lab:port/more:mtu",
        "With prefixes": "/l:port/m:mtu",
        "RESTCONF": "/restconf/data/lab:port={slot},{type}/more:mtu",
        "Rust path": "model::Root::path().port().entry(key).more_mtu()",
        "Rust member": "model::lab::Port::more_mtu",
        "When": "l:slot > 1 from the parent",
    }.items():
        expect(fact(page, term)).to_have_text(text)
    fact(page, "Target").get_by_role("link").click()
    expect(fact(page, "Must")).to_have_text(". < 9000 or ../slot = 1")
    expect(fact(page, "Range")).to_have_text(["1501..9216", "64..9216"])
    expect(page.locator(".type > :first-child")).to_have_text(["lab:jumbo", "lab:size", "uint16"])
    page.get_by_role("link", name="lab:size").click()
    expect(page.locator("main")).to_contain_text("Used by/lab:port/mtu")
    expect(fact(page, "Default")).to_have_text("2000")
    fact(page, "Module").get_by_role("link").click()
    fact(page, "Imports").get_by_role("link").click()
    expect(fact(page, "Imported by")).to_have_text("lab")
    page.goto(f"{site}#/lab:port/type")
    fact(page, "Base").get_by_role("link").click()
    expect(page.locator("main")).to_contain_text("Derived identitieslab:fibrelab:single-mode")
    page.go_back()
    expect(fact(page, "Rust member")).to_have_text("model::lab::Port::r#type")


def test_paths_pass_over_choices_and_inputs(page: Page, site: str) -> None:
    for address, term, text in [
        ("/lab:port/mode/two/a", "RESTCONF", "/restconf/data/lab:port={slot},{type}/a"),
        ("/lab:port/reset/input/delay", "XPath", "/lab:port/reset/delay"),
        ("/lab:port/peer/timers", "Rust type", "model::lab::port::peer::Timers"),
        ("/lab:ping", "RESTCONF", "/restconf/operations/lab:ping"),
    ]:
        page.goto(f"{site}#{address}")
        expect(fact(page, term)).to_have_text(text)
    page.goto(f"{site}#/lab:gone")
    expect(page.locator("main")).to_contain_text("nothing at #/lab:gone")


def test_the_keyboard_is_enough(page: Page, site: str) -> None:
    page.goto(site)
    rows, title = page.locator(".row:visible"), page.locator("h1")
    for key in ["Tab", "Tab", "Tab", "ArrowDown", "ArrowRight", "ArrowRight", "m"]:
        page.keyboard.press(key)
    expect(title).to_contain_text("mtu")
    expect(rows).to_have_count(11)
    for key in ["ArrowLeft", "ArrowLeft", "End", "Enter"]:
        page.keyboard.press(key)
    expect(rows).to_have_count(3)
    expect(title).to_contain_text("ping")
    expect(page.locator("main")).to_be_focused()
    page.keyboard.type("/largest fr")
    expect(page.locator("#results span")).to_have_text(["/lab:port/mtu"])
    for key in ["ArrowDown", "Enter"]:
        page.keyboard.press(key)
    expect(title).to_contain_text("mtu")
    page.keyboard.press("Escape")
    expect(page.locator("[aria-selected=true]")).to_be_focused()


def test_a_click_folds_and_a_pasted_path_is_found(page: Page, site: str) -> None:
    page.goto(site)
    for count in [4, 3]:
        page.locator(".fold").first.click()
        expect(page.locator(".row:visible")).to_have_count(count)
    for path in ["/l:port[l:slot='1']/l:address", "/restconf/data/lab:port=1,lab:fibre/address", URL]:
        page.get_by_role("searchbox").fill("")
        page.get_by_role("searchbox").fill(path)
        expect(page.locator("#results span").last).to_have_text("/lab:port/mode/address/address")


def test_text_stays_text(page: Page, site: str) -> None:
    for address in ["/lab:port/odd", "module/lab", "/lab:port", ""]:
        page.goto(f"{site}#{address}")
        expect(page.locator("main")).to_contain_text(HOSTILE)
        expect(page.locator("img, b, body script, a:not([href^='#'])")).to_have_count(0)


def test_light_and_dark_are_legible(page: Page, site: str) -> None:
    page.goto(f"{site}#/lab:port/more:mtu")
    page.emulate_media(color_scheme="light")
    contrast, background = page.evaluate(CONTRAST)
    assert contrast >= 4.5 and background > 0.9
    page.emulate_media(color_scheme="dark")
    contrast, background = page.evaluate(CONTRAST)
    assert contrast >= 4.5 and background < 0.1


def test_other_files_are_not_replaced(tmp_path: Path, modules: list[Path]) -> None:
    assert doc(tmp_path, *modules) == doc(tmp_path, *modules)
    (tmp_path / "site.css").write_text("mine")
    done = subprocess.run([BINARY, "doc", *modules, "-o", tmp_path], capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "site.css" in done.stderr and (tmp_path / "site.css").read_text() == "mine"


@pytest.mark.parametrize(("name", "least"), [("openconfig", 15_000), ("ietf", 15_000)])
def test_published_modules(page: Page, tmp_path: Path, name: str, least: int) -> None:
    """What is drawn stays small, every address leads back to its subject, and pages of each sort can be made."""
    page.goto(doc(tmp_path, *all_modules(name)))
    page.keyboard.type("/name")
    expect(page.locator("#results li")).to_have_count(100)
    assert page.locator("*").count() < 3000
    count, lost = page.evaluate("""() => {
      const all = [...MODEL.nodes.keys()].slice(1).map((id) => ({ sort: "node", id })).concat([...SUBJECTS.values()]);
      all.filter(({ sort }, at) => sort === "module" || at % 20 === 0).forEach(pageOf);
      return [MODEL.nodes.length, all.filter((one) => subjectAt(addressOf(one))?.id !== one.id).map(addressOf)];
    }""")
    assert count > least and lost == []


def rust_names(page: Page) -> str:
    """A function that compiles only if the site's names are those of the generated code."""
    rows = page.evaluate("[...MODEL.nodes.keys()].slice(1).map((id) => [rustPath(id), rustNames(id).type, rustMember(id)])")
    lines = set()
    for path, own, member in rows:
        lines |= {f"let _ = {re.sub(r'[.](entry[(]key|position[(]n)[)]', '.each()', path)};"} if path else set()
        lines |= {f"let _: Option<{own}>;"} if own else set()
        owner, _, name = (member or "").rpartition("::")
        lines |= {f"{{ use {member}; }}" if name[0].isupper() else f"let _ = |it: {owner}| it.{name};"} if member else set()
    assert len(lines) > len(rows)
    return "#![allow(unused, deprecated)]\nmod model;\nfn names() {\n" + "\n".join(sorted(lines)) + "\n}\n"


@pytest.mark.exhaustive
def test_rust_names_compile(page: Page, tmp_path: Path, modules: list[Path]) -> None:
    every = [*modules, *sorted((REPOSITORY / "tests/yang/constructs").glob("*.yang"))]
    page.goto(doc(tmp_path, *every))
    crate = test_generated.CRATE
    shutil.rmtree(crate / "src", ignore_errors=True)
    test_generated.generate(every, crate / "src/model")
    (crate / "src/lib.rs").write_text(rust_names(page))
    (crate / "Cargo.toml").write_text(test_generated.MANIFEST.format(edition="2024", runtime=REPOSITORY / "runtime"))
    shutil.copy(REPOSITORY / "Cargo.lock", crate)
    subprocess.run(["cargo", "check", "--quiet"], cwd=crate, check=True)
