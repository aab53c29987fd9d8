"""ncclient's side of the client benchmark. It prints the seconds of a round trip and of a whole read, and the interfaces read."""

import json
import statistics
import sys
import time
from pathlib import Path

from peers import IETF, Server


def main(port: int, key: Path, interfaces: int, span: int, runs: int) -> None:
    client = Server(0, port, key.parent, "").connect("admin", key)
    client.huge_tree, client.timeout = True, 600
    start, count = time.perf_counter(), 0
    while time.perf_counter() - start < span:
        name = f"eth{count * 7919 % interfaces}"
        subtree = f'<interfaces xmlns="{IETF}interfaces"><interface><name>{name}</name></interface></interfaces>'
        assert client.get_config("running", ("subtree", subtree)).data_ele.findtext(".//{*}name") == name
        count += 1
    round_trip, times, found = (time.perf_counter() - start) / count, [], 0
    for _ in range(runs):
        start = time.perf_counter()
        data = client.get_config("running").data_ele
        times.append(time.perf_counter() - start)
        found = len(data.find(f"{{{IETF}interfaces}}interfaces"))
        del data
    client.close_session()
    print(json.dumps([round_trip, statistics.median(times), found]))


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]), *map(int, sys.argv[3:]))
