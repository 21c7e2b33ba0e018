// The baseline's other end: it answers a NATS request with constant bytes.
import { connect } from "@nats-io/transport-node";

const nats = await connect({ servers: process.argv[2] });
nats.subscribe("bare", { callback: (_error, request) => request.respond('{"allowed":true}') });
await nats.flush();
console.log("Ready");
