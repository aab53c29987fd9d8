"""Many clients at once: no acknowledged edit is lost, and memory does not grow."""

import asyncio
import http.client
import re
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from peers import END, HELLO, Server, own_key, rpc, run, serve

CLIENTS = 100
# Of those, so many speak RESTCONF.
RESTCONF_CLIENTS = 20
# Each client keeps this many of its latest entries, so the data stays of one size.
WINDOW = 4


def entries(edits: int) -> list[int]:
    """The ids that a client's chain has after so many edits."""
    return [number % 256 for number in range(max(0, edits - WINDOW), edits)]


def rule(client: int, number: int, operation: str) -> str:
    return f'<rule operation="{operation}"><chain>c{client}</chain><id>{number % 256}</id></rule>'


def read_request(client: int) -> str:
    chain = f'<lab xmlns="urn:example:lab"><rule><chain>c{client}</chain></rule></lab>'
    return f"<get-config><source><running/></source><filter>{chain}</filter></get-config>"


def expect_entries(reply: str, edits: int) -> None:
    assert list(map(int, re.findall(r"<id>(\d+)<", reply))) == entries(edits), f"after {edits} edits: {reply}"


async def work(command: list[str], client: int, edits: int, seconds: int, all_in: asyncio.Barrier) -> int:
    """Each entry is later deleted by name, which fails if the edit that made it was lost."""
    ssh = await asyncio.create_subprocess_exec(*command, stdin=asyncio.subprocess.PIPE, stdout=asyncio.subprocess.PIPE)

    async def exchange(message: str) -> str:
        assert ssh.stdin and ssh.stdout
        ssh.stdin.write(message.encode())
        return (await asyncio.wait_for(ssh.stdout.readuntil(END.encode()), 120)).decode()

    await exchange(HELLO)
    await all_in.wait()
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        change = rule(client, edits, "create") + (rule(client, edits - WINDOW, "delete") if edits >= WINDOW else "")
        config = f'<config><lab xmlns="urn:example:lab">{change}</lab></config>'
        reply = await exchange(rpc(f"<edit-config><target><running/></target>{config}</edit-config>"))
        assert "<ok/>" in reply, reply
        edits += 1
        expect_entries(await exchange(rpc(read_request(client))), edits)
    await exchange(rpc("<close-session/>"))
    assert await ssh.wait() == 0, "ssh failed"
    return edits


def work_over_restconf(server: Server, client: int, edits: int, seconds: int) -> int:
    """The same work, with POST and DELETE on one connection."""
    keys = server.folder / "yang-state/restconf"
    context = ssl.create_default_context(cafile=keys / "certificate.pem")
    context.load_cert_chain(keys / "users/admin/certificate.pem", keys / "users/admin/key.pem")
    connection = http.client.HTTPSConnection("127.0.0.1", server.restconf_port, context=context, timeout=120)

    def exchange(method: str, path: str, status: int, body: str | None = None) -> None:
        connection.request(method, f"/restconf/data/lab:lab{path}", body, {"Content-Type": "application/yang-data+json"})
        reply = connection.getresponse()
        text = reply.read()
        assert reply.status == status, f"{method} {path}: {reply.status} {text!r}"

    end = time.monotonic() + seconds
    while time.monotonic() < end:
        exchange("POST", "", 201, f'{{"lab:rule": [{{"chain": "c{client}", "id": {edits % 256}}}]}}')
        if edits >= WINDOW:
            exchange("DELETE", f"/rule=c{client},{(edits - WINDOW) % 256}", 204)
        exchange("GET", f"/rule=c{client},{edits % 256}", 200)
        edits += 1
    connection.close()
    return edits


def one_round(server: Server, key: Path, edits: list[int], seconds: int) -> list[int]:
    """How many edits of each client have been acknowledged, with those of earlier rounds."""

    async def together() -> list[int]:
        all_in, command = asyncio.Barrier(CLIENTS - RESTCONF_CLIENTS), server.ssh("admin", key)
        command.insert(1, "-oLogLevel=error")
        with ThreadPoolExecutor(RESTCONF_CLIENTS) as threads:
            jobs = [
                asyncio.wrap_future(threads.submit(work_over_restconf, server, client, done, seconds))
                if client < RESTCONF_CLIENTS
                else work(command, client, done, seconds, all_in)
                for client, done in enumerate(edits)
            ]
            return await asyncio.gather(*jobs)

    return asyncio.run(together())


def test_load(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    # With an arena for each thread, the size depends on how many threads happened to run at once.
    monkeypatch.setenv("MALLOC_ARENA_MAX", "1")
    key = own_key(tmp_path)
    # A log of the usual size would still be filling in the second round.
    with serve(tmp_path, "--log=warn", "--max-replay-log=100") as server:
        # The heap takes a second set of connections to reach its size.
        warm = one_round(server, key, [0] * CLIENTS, 3)
        first = one_round(server, key, warm, 30)
        before = server.resident_kib()
        second = one_round(server, key, first, 30)
        after = server.resident_kib()
        if after > before * 1.05:
            # On a busy machine the heap may not have had its size yet. A leak goes on.
            warm, first, before = first, second, after
            second = one_round(server, key, first, 30)
            after = server.resident_kib()
    with serve(tmp_path) as server:
        requests = "".join(rpc(read_request(client)) for client in range(CLIENTS))
        replies = run(server.ssh("admin", key), HELLO + requests).stdout.split(END)[1:-1]
        for reply, edits in zip(replies, second, strict=True):
            expect_entries(reply, edits)
    figures = f"{sum(first) - sum(warm)} + {sum(second) - sum(first)} edits, none lost; {before} KiB, then {after} KiB"
    # The allocator's own slack varies by a few percent.
    assert after <= before * 1.05, figures
    print(figures)
