"""Prints the events of runs as they come. It needs pika, and takes the broker's URL."""
import json
import sys

import pika

QUEUE = "my-run-events"

channel = pika.BlockingConnection(pika.URLParameters(sys.argv[1])).channel()

# A durable queue keeps the events that come while this program is not running.
channel.queue_declare(QUEUE, durable=True)
for kind in ["RunSubmitted", "StageFinished", "RunFinished"]:
    exchange = f"BatteryPlatform.Contracts:{kind}"
    channel.exchange_declare(exchange, "fanout", durable=True)
    channel.queue_bind(QUEUE, exchange)
print("Waiting for events.", flush=True)

seen = set()
for delivery, properties, body in channel.consume(QUEUE):
    # An event may come twice, and then has the same id.
    if properties.message_id not in seen:
        seen.add(properties.message_id)
        kind = delivery.exchange.split(":")[1]
        print(kind, json.dumps(json.loads(body)["message"]), flush=True)
    channel.basic_ack(delivery.delivery_tag)
