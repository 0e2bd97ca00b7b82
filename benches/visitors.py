"""Many visitors on `cool serve --visitors`, each clicking once a second. See docs/visitors.md."""

import argparse
import asyncio
import json
import random
import statistics
import subprocess
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from measure import COOL, ROOT

Json = dict[str, Any]

CONFLICT = 409


@dataclass
class Tally:
    """What all the visitors have seen."""

    click_seconds: list[float] = field(default_factory=list)
    statuses: Counter[int] = field(default_factory=Counter)
    counts: int = 0


class Connection:
    """One connection that is kept alive, as a browser's is."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def post(self, route: str, request: Json) -> tuple[int, Json]:
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        reader, writer = self.streams
        body = json.dumps(request).encode()
        head = (
            f"POST /api/{route} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        writer.write(head.encode() + body)
        reply = (await reader.readuntil(b"\r\n\r\n")).decode().lower()
        length = int(reply.split("content-length:")[1].split()[0])
        return int(reply.split()[1]), json.loads(await reader.readexactly(length))

    def close(self) -> None:
        if self.streams:
            self.streams[1].close()
        self.streams = None


def carried(state: Json) -> Json:
    return {"choices": state["choices"], "filled": state["filled"]}


def next_click(generator: random.Random, names: list[str], state: Json) -> tuple[str, Json]:
    """Mostly an open option. One click in ten is ruled out, and one clears a choice."""
    luck = generator.random()
    if luck < 0.01:
        return "complete", {}
    if luck < 0.02:
        return "clear", {}
    if luck < 0.12 and state["choices"]:
        name = generator.choice(state["choices"])["name"]
        return "choose", {"name": name, "selected": None, "switch": True}
    wanted = False if luck < 0.22 else None
    values = state.get("firm") or state["values"]
    rows = (generator.randrange(len(names)) for _ in range(1000))
    row = next((row for row in rows if names[row] and values[row] is wanted), len(names) - 1)
    return "choose", {"name": names[row], "selected": True, "switch": True}


async def ask_in_background(connection: Connection, state: Json, tally: Tally) -> None:
    """The page asks for these after each click, and hangs up if another click comes first."""
    try:
        await connection.post("effects", carried(state))
        _, reply = await connection.post("count", carried(state))
        tally.counts += reply.get("count") is not None
    except asyncio.CancelledError:
        connection.close()


async def visit(port: int, names: list[str], seed: int, clicks: int, tally: Tally) -> None:
    generator = random.Random(seed)
    foreground, background = Connection(port), Connection(port)
    await asyncio.sleep(generator.random())
    _, state = await foreground.post("state", {})
    due = time.perf_counter()
    for _ in range(clicks):
        asking = asyncio.create_task(ask_in_background(background, state, tally))
        due += 1
        await asyncio.sleep(due - time.perf_counter())
        asking.cancel()
        route, request = next_click(generator, names, state)
        status, reply = await foreground.post(route, request | carried(state))
        # Counting from when the click was due includes any wait for the one before.
        tally.click_seconds.append(time.perf_counter() - due)
        tally.statuses[status] += 1
        state = reply if status == 200 else state
    foreground.close()
    background.close()


async def crowd(port: int, visitors: int, clicks: int) -> Tally:
    connection, tally = Connection(port), Tally()
    _, outline = await connection.post("outline", {})
    connection.close()
    names = [row["name"] or "" for row in outline["rows"]]
    await asyncio.gather(*(visit(port, names, seed, clicks, tally) for seed in range(visitors)))
    return tally


def peak_megabytes(process: int) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--visitors", type=int, default=200)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--cool", type=Path, help="the command; by default a release build")
    arguments = parser.parse_args()
    if not arguments.cool:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    command = [arguments.cool or COOL, "serve", arguments.model, "--visitors", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            port = int(server.stdout.readline().strip("/\n").rpartition(":")[2])
            tally = asyncio.run(crowd(port, arguments.visitors, arguments.seconds))
            megabytes = peak_megabytes(server.pid)
        finally:
            server.terminate()
    percentiles = [1000 * own for own in statistics.quantiles(tally.click_seconds, n=100)]
    clicks, conflicts = len(tally.click_seconds), tally.statuses[CONFLICT]
    print(
        f"{clicks} clicks: {conflicts} conflicts, {clicks - tally.statuses[200] - conflicts} failed"
    )
    print(f"median {percentiles[49]:.1f} ms, 99th percentile {percentiles[98]:.0f} ms")
    print(f"{tally.counts} counts arrived in time; peak memory {megabytes} MB")


if __name__ == "__main__":
    main()
