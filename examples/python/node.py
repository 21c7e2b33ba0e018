"""A game node in Python: it checks logins, follows events in order, and takes staff chat.

pip install nats-py
GAVEL_NATS__URL=nats://node:PASSWORD@127.0.0.1:4222 python node.py PLAYER_ID...
"""

import asyncio
import json
import os
import sys
from typing import Any

import nats
from nats.aio.client import Client
from nats.aio.msg import Msg

Json = dict[str, Any]


class RefusedError(Exception):
    """Gavel answered with an error, which must never be taken for "allowed"."""


class Node:
    def __init__(self, connection: Client) -> None:
        self.connection = connection
        self.online: set[str] = set()
        self.epoch: str | None = None
        self.sequence = 0
        # Events and heartbeats arrive on separate tasks.
        self.following = asyncio.Lock()

    async def ask(self, subject: str, request: Json) -> Json:
        reply = await self.connection.request(f"gavel.v1.{subject}", json.dumps(request).encode(), timeout=2)
        body: Json = json.loads(reply.data)
        if "error" in body:
            raise RefusedError(body["error"]["message"])
        return body

    async def admit(self, player: str, subject: str = "check.login") -> None:
        """Lets a player in, or checks one who is in. With no answer, nobody's place changes."""
        try:
            verdict = await self.ask(subject, {"player": player, "format": "plain"})
        except (RefusedError, nats.errors.Error) as error:
            report(f"{player} could not be checked: {error}")
            return
        if not verdict["allowed"]:
            self.remove(player, verdict["message"])
        elif player not in self.online:
            self.online.add(player)
            report(f"{player} joined")

    def remove(self, player: str, message: str) -> None:
        self.online.discard(player)
        report(f"{player} is turned away: {message!r}")

    async def check_everyone(self) -> None:
        for player in list(self.online):
            await self.admit(player, "check.connect")

    async def catch_up(self, epoch: str, sequence: int) -> None:
        """Accounts for every event up to that sequence: by replay, or else by checking everyone."""
        try:
            while epoch == self.epoch and self.sequence < sequence:
                page = await self.ask("node.replay", {"after": str(self.sequence)})
                if not page["events"]:
                    break
                for event in page["events"]:
                    await self.apply(event)
        except (RefusedError, nats.errors.Error) as error:
            report(f"cannot replay: {error}")
        if epoch != self.epoch or self.sequence < sequence:
            self.epoch, self.sequence = epoch, sequence
            await self.check_everyone()

    async def apply(self, event: Json) -> None:
        self.sequence = int(event["sequence"])
        record = event["data"].get("punishment")
        if event["type"] == "gavel.event.imported":
            await self.check_everyone()
        elif record and "message" in event["data"] and record["player"] in self.online:
            must_leave = record["type"] == "KICK" or record["blocks"] == "login"
            if must_leave and record["scope"] == "network":
                self.remove(record["player"], event["data"]["message"])

    async def on_event(self, message: Msg) -> None:
        event = json.loads(message.data)
        async with self.following:
            await self.catch_up(event["data"]["epoch"], int(event["sequence"]) - 1)
            if int(event["sequence"]) > self.sequence:
                await self.apply(event)

    async def on_heartbeat(self, message: Msg) -> None:
        beat = json.loads(message.data)
        if not beat["stale"]:
            async with self.following:
                await self.catch_up(beat["epoch"], int(beat["event_sequence"]))

    async def on_staff_chat(self, message: Msg) -> None:
        chat = json.loads(message.data)
        report(f"staff chat from {chat['actor']['name']!r}: {chat['message']!r}")
        await message.respond(json.dumps({"delivered": len(self.online)}).encode())


def report(line: str) -> None:
    print(line, flush=True)


async def main() -> None:
    url = os.environ.get("GAVEL_NATS__URL", "nats://127.0.0.1:4222")
    connection = await nats.connect(url, inbox_prefix="_INBOX.node")
    node = Node(connection)
    await connection.subscribe("gavel.v1.event.>", cb=node.on_event)
    await connection.subscribe("gavel.v1.heartbeat", cb=node.on_heartbeat)
    await connection.subscribe("gavel.v1.deliver.staff_chat", cb=node.on_staff_chat)
    for player in sys.argv[1:]:
        await node.admit(player)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(main())
