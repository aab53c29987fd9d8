"""Logging in to `serve` with a password."""

from collections.abc import Iterator
from pathlib import Path

import paramiko  # type: ignore[import-untyped]
import pytest
from ncclient.transport import AuthenticationError  # type: ignore[import-untyped]

from peers import HELLO, LAB, Server, refused, rpc, run, serve
from places import BINARY

PASSWORD = "pass wörd: 1"
EDIT = '<config><lab xmlns="urn:example:lab"><name>one</name></lab></config>'


def logins(folder: Path) -> list[str]:
    (folder / "ann").write_text(PASSWORD + "\n")
    (folder / "bob").write_text("bob's\r\n", encoding="utf-16")
    return ["--password=ann=ann", "--password=bob=bob"]


@pytest.fixture(scope="module")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    folder = tmp_path_factory.mktemp("passwords")
    with serve(folder, *logins(folder), "--log=trace") as started:
        yield started
    assert PASSWORD not in (folder / "log").read_text()


def test_ncclient_logs_in_and_the_first_user_writes(server: Server) -> None:
    with server.login("ann", PASSWORD) as client:
        assert client.edit_config(EDIT, target="running").ok


def test_a_user_without_rules_is_announced_as_read_only(server: Server) -> None:
    assert "The user bob is read-only" in server.greeting and "ann is read-only" not in server.greeting
    with server.login("bob", "bob's") as client, refused("access-denied"):
        client.edit_config(EDIT.replace("one", "two"), target="running")


def test_all_may_write_lets_that_user_write_but_not_the_rules(tmp_path: Path) -> None:
    rules = '<config><nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"><enable-nacm>false</enable-nacm></nacm></config>'
    with serve(tmp_path, *logins(tmp_path), "--all-may-write") as server, server.login("bob", "bob's") as client:
        assert "read-only" not in server.greeting
        assert client.edit_config(EDIT, target="running").ok
        with refused("access-denied"):
            client.edit_config(rules, target="running")


@pytest.mark.parametrize(("user", "password"), [("ann", "bob's"), ("ann", ""), ("nobody", PASSWORD), ("admin", PASSWORD)])
def test_ncclient_is_refused(server: Server, user: str, password: str) -> None:
    with pytest.raises(AuthenticationError):
        server.login(user, password)


@pytest.mark.parametrize("method", ["password", "keyboard-interactive"])
def test_openssh_logs_in(server: Server, tmp_path: Path, method: str) -> None:
    asker = tmp_path / "ask"
    asker.write_text(f"#!/bin/sh\ncat '{server.folder}/ann'\n")
    asker.chmod(0o700)
    ssh = [word for word in server.ssh("ann", None) if word != "-oBatchMode=yes"]
    ssh.insert(1, f"-oPreferredAuthentications={method}")
    result = run(["env", f"SSH_ASKPASS={asker}", "SSH_ASKPASS_REQUIRE=force", *ssh], HELLO + rpc("<close-session/>"))
    assert "<ok/>" in result.stdout, result.stderr


@pytest.mark.parametrize("answers", [["wrong"], [], [PASSWORD, PASSWORD]])
def test_keyboard_interactive_takes_only_the_password(server: Server, answers: list[str]) -> None:
    with paramiko.Transport(("127.0.0.1", server.port)) as transport:
        transport.start_client()
        with pytest.raises((paramiko.SSHException, EOFError)):
            transport.auth_interactive("ann", lambda *_: answers)
        assert not transport.is_authenticated()


@pytest.mark.parametrize(("login", "status"), [(f"ann:{PASSWORD}", "200"), ("ann:wrong", "401"), (f"nobody:{PASSWORD}", "401")])
def test_curl(server: Server, login: str, status: str) -> None:
    trust = server.folder / "yang-state/restconf/certificate.pem"
    url = f"https://127.0.0.1:{server.restconf_port}/restconf"
    assert run(["curl", "-s", "--cacert", str(trust), "-u", login, "-w", "%{http_code}", url]).stdout.endswith(status)


def test_a_space_round_a_password_counts_and_is_pointed_out(tmp_path: Path) -> None:
    (tmp_path / "secret").write_text("word \n")
    with serve(tmp_path, "--password=ann=secret") as server, server.login("ann", "word "):
        assert "`secret`: the space" in (tmp_path / "log").read_text()


@pytest.mark.parametrize(("content", "reason"), [("\n", "no password"), ("one\ntwo\n", "one line"), ("$pbkdf2-sha256$x", "form")])
def test_a_faulty_password_file_is_refused_before_anything_is_stored(tmp_path: Path, content: str, reason: str) -> None:
    (tmp_path / "secret").write_text(content)
    result = run([str(BINARY), "serve", "-m", str(LAB), "--password=a=secret"], folder=tmp_path)
    assert result.returncode == 2 and "`secret`" in result.stderr and reason in result.stderr
    assert not (tmp_path / "yang-state").exists()
