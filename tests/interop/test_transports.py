"""NETCONF over TLS and call home, with ncclient, OpenSSL's certificates and curl."""

import json
import re
import socket
import ssl
import subprocess
from pathlib import Path

import pytest
from ncclient import manager  # type: ignore[import-untyped]

from peers import BASE, IETF, Client, Server, own_key, run, serve
from places import BINARY

SESSIONS = ("subtree", f'<netconf-state xmlns="{IETF}netconf-monitoring"><sessions/></netconf-state>')


def issue(folder: Path, name: str, issuer: str | None, extension: str, days: int = 1) -> None:
    """Makes NAME.pem and NAME.key. With negative days, it has expired."""
    (folder / "extensions").write_text(extension)
    key = f"-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key"
    signer = f"-CA {issuer}.pem -CAkey {issuer}.key" if issuer else f"-key {name}.key"
    for command in (
        f"req -new {key} -subj /O=lab/CN={name} -out request",
        f"x509 -req -in request {signer} -days {days} -extfile extensions -out {name}.pem",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)


def over_tls(server: Server, certificate: str, key: str) -> Client:
    return manager.connect_tls(
        host="127.0.0.1", port=int(re.findall(r"TLS on 127\.0\.0\.1:(\d+)", server.greeting)[0]),
        certfile=f"{server.folder}/{certificate}", keyfile=f"{server.folder}/{key}", protocol=ssl.PROTOCOL_TLS_CLIENT,
        ca_certs=f"{server.folder}/yang-state/restconf/certificate.pem", timeout=60,
    )  # fmt: skip


def logins(client: Client) -> list[tuple[str, str]]:
    sessions = client.get(SESSIONS).data_ele.iterfind(".//{*}session")
    return [(each.findtext("{*}transport").split(":")[-1], each.findtext("{*}username")) for each in sessions]


def test_certificates_are_verified_and_name_their_users(tmp_path: Path) -> None:
    for authority, issuer in [("root", None), ("other", None), ("stranger", None), ("middle", "root")]:
        issue(tmp_path, authority, issuer, "basicConstraints=critical,CA:TRUE")
    users: dict[str, tuple[str | None, str, str]] = {
        "mail": ("root", "subjectAltName=URI:urn:x,email:Ann@Example.COM,DNS:x", "Ann@example.com"),
        "host": ("middle", "subjectAltName=DNS:R1.Example", "r1.example"),
        "four": ("root", "subjectAltName=IP:192.0.2.1", "192.0.2.1"),
        "six": ("root", "subjectAltName=IP:2001:db8::A", "20010db800000000000000000000000a"),
        "plain": ("root", "extendedKeyUsage=clientAuth", "plain"),
        "guest": ("other", "subjectAltName=DNS:x", "visitor"),
        "self": (None, "basicConstraints=critical,CA:TRUE", "self"),
    }
    for name, (signer, extension, _) in users.items():
        issue(tmp_path, name, signer, extension)
    with (tmp_path / "host.pem").open("a") as chain:
        chain.write((tmp_path / "middle.pem").read_text())
    issue(tmp_path, "expired", "root", "subjectAltName=DNS:x", days=-1)
    issue(tmp_path, "retired", "root", "basicConstraints=critical,CA:TRUE", days=-1)
    issue(tmp_path, "orphan", "retired", "subjectAltName=DNS:x")
    with (tmp_path / "root.pem").open("a") as bundle:
        bundle.write((tmp_path / "retired.pem").read_text() + (tmp_path / "self.pem").read_text())
    issue(tmp_path, "foreign", "stranger", "subjectAltName=DNS:x")
    issue(tmp_path, "server", "root", "extendedKeyUsage=serverAuth")
    printed = run(["openssl", "x509", "-in", "other.pem", "-noout", "-fingerprint", "-sha256"], folder=tmp_path)
    fingerprint = printed.stdout.split("=")[1]
    maps = [f"--cert-to-name={entry}" for entry in (f"04:{fingerprint.strip()}=specified:visitor", "san-any", "common-name")]

    with serve(tmp_path, "--netconf-tls=127.0.0.1:0", "--client-ca=root.pem", "--client-ca=other.pem", *maps) as server:
        ssh = server.connect("admin", own_key(tmp_path))
        clients = [over_tls(server, f"{name}.pem", f"{name}.key") for name in users]
        own = "yang-state/restconf/users/admin"
        admin = over_tls(server, f"{own}/certificate.pem", f"{own}/key.pem")
        expected = [("netconf-ssh", "admin"), *(("netconf-tls", user) for *_, user in users.values()), ("netconf-tls", "admin")]
        assert logins(ssh) == logins(clients[0]) == expected
        long = "x" * 100_000
        admin.edit_config(
            f'<config xmlns="{BASE}"><lab xmlns="urn:example:lab"><name>{long}</name></lab></config>', target="running"
        )
        assert admin.get_config("running").data_ele.findtext(".//{*}name") == long

        url = f"https://127.0.0.1:{server.restconf_port}/restconf"
        port = int(re.findall(r"TLS on 127\.0\.0\.1:(\d+)", server.greeting)[0])
        for name in ["host", "expired", "orphan", "retired", "foreign", "server"]:
            curl = (
                f"curl -s --cacert yang-state/restconf/certificate.pem --cert {name}.pem --key {name}.key -w %{{http_code}} {url}"
            )
            assert run(curl.split(), folder=tmp_path).stdout[-3:] == ("200" if name == "host" else "401"), name
            if name != "host":
                context = ssl.create_default_context(cafile=tmp_path / "yang-state/restconf/certificate.pem")
                context.load_cert_chain(tmp_path / f"{name}.pem", tmp_path / f"{name}.key")
                with pytest.raises(ssl.SSLError, match="ALERT"), socket.create_connection(("127.0.0.1", port), 60) as plain:
                    context.wrap_socket(plain, server_hostname="127.0.0.1").recv(1)


def test_ncclient_takes_a_call_home_and_is_called_again(tmp_path: Path) -> None:
    # Nobody answers at the first address: it is bound, and does not listen.
    with socket.socket() as mute, socket.create_server(("127.0.0.1", 0)) as home:
        mute.bind(("127.0.0.1", 0))
        home.settimeout(60)
        addresses = ",".join(f"127.0.0.1:{each.getsockname()[1]}" for each in (mute, home))
        with serve(tmp_path, f"--call-home=ssh://{addresses}"):
            for _ in range(2):
                with manager.connect_ssh(
                    host="device", sock=home.accept()[0], username="admin", key_filename=str(own_key(tmp_path)),
                    hostkey_verify=False, allow_agent=False, look_for_keys=False, timeout=60,
                ) as client:  # fmt: skip
                    assert logins(client) == [("netconf-ssh", "admin")]


def test_a_command_waits_for_a_call_over_tls(tmp_path: Path) -> None:
    with serve(tmp_path):
        pass
    keys = "--cacert yang-state/restconf/certificate.pem --cert yang-state/restconf/users/admin/certificate.pem"
    keys += " --key yang-state/restconf/users/admin/key.pem"
    command = [
        "env",
        f"XDG_CACHE_HOME={tmp_path}",
        "timeout",
        "100",
        str(BINARY),
        "get",
        "netconf+tls://localhost",
        *keys.split(),
    ]
    command += ["--call-home=127.0.0.1:0", "--datastore=operational", "--path=/lab:lab/mode"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as get:
        assert get.stderr
        (address,) = re.findall(r"Listening on (.*)\.", get.stderr.readline())
        with serve(tmp_path, f"--call-home=tls://{address}"):
            output, errors = get.communicate()
            assert (get.returncode, json.loads(output or "null")) == (0, {"lab:lab": {"mode": "plain"}}), errors
