"""Counts audit events by action, from a durable consumer, as the analytics user of config/nats.conf.

The service must list the consumer: GAVEL_NATS__AUDIT_CONSUMERS=analytics.

    pip install nats-py cloudevents
    GAVEL_NATS__URL=nats://analytics:PASSWORD@127.0.0.1:4222 python analytics.py
"""

import asyncio
import os
from collections import Counter

import nats
from cloudevents.v1.http import from_json


async def main() -> None:
    connection = await nats.connect(os.environ["GAVEL_NATS__URL"], inbox_prefix="_INBOX.analytics")
    jetstream = connection.jetstream(prefix="GAVEL.JS.API")
    consumer = await jetstream.pull_subscribe_bind("analytics", "GAVEL_AUDIT", inbox_prefix=b"_INBOX.analytics.")

    counts: Counter[str] = Counter()
    # Delivery is at least once. A real consumer keeps these ids in the same store as its results.
    seen: set[str] = set()
    while True:
        try:
            messages = await consumer.fetch(100, timeout=1)
        except TimeoutError:
            continue
        for message in messages:
            event = from_json(message.data)
            if event["id"] not in seen:
                seen.add(event["id"])
                action = event.data["action"]
                counts[action] += 1
                print(f"{int(event['sequence'])} {event['type']}: {counts[action]} so far", flush=True)
            await message.ack()


if __name__ == "__main__":
    asyncio.run(main())
