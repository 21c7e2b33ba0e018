// How quickly a ban takes effect, what the plugin adds to a login, and whether a crowd is judged rightly.
import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { Player } from "../support/client.js";
import { Network } from "../support/network.js";
import { Program, until } from "../support/process.js";

const WARM_UP = 1000;
const SAMPLES = 200;
const CROWD = 500;
/** Lets the work of a join finish, so that it is not measured with what follows. */
const QUIET_MS = 60;

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

function report(measure, ours, baselineName, baseline) {
  const [median, beside] = [percentile(ours, 0.5), percentile(baseline, 0.5)];
  const figures = `${median.toFixed(2)} ms (p99 ${percentile(ours, 0.99).toFixed(2)})`;
  console.log(
    `| ${measure} | ${figures} | ${baselineName}: ${beside.toFixed(2)} ms | ${(median / beside).toFixed(2)}× |`,
  );
}

/** A JVM is slow until it has compiled what it runs often, as it has on a server that has been up for a while. */
async function warmUp(network) {
  const player = new Player("Warm");
  await network.service.issue("BAN", player);
  for (let round = 0; round < WARM_UP; round++) {
    await network.attempt(player);
    await network.service.issue("BAN", new Player("Other"), { silent: true });
  }
}

async function commitAndRoundTrip(network, database) {
  const start = performance.now();
  await database.query({ name: "insert", text: "INSERT INTO baseline (body) VALUES ($1)", values: ["x".repeat(200)] });
  await network.service.connection.request("bare", "{}");
  return performance.now() - start;
}

async function disconnect(network, layout) {
  const database = new pg.Client(network.service.postgresUrl);
  await database.connect();
  await database.query("CREATE TABLE baseline (id bigserial PRIMARY KEY, body text)");
  const [ours, published, baseline] = [[], [], []];
  let publishedAt;
  const events = network.service.connection.subscribe("gavel.v1.event.issued", {
    callback: () => {
      publishedAt = performance.now();
    },
  });
  for (let round = 0; round < SAMPLES; round++) {
    const player = await network.player("Cheat");
    await pause(QUIET_MS);
    baseline.push(await commitAndRoundTrip(network, database));
    await pause(QUIET_MS);
    const start = performance.now();
    await network.service.issue("BAN", player);
    assert.match(await player.isDisconnected(), /^You are banned/);
    ours.push(player.partedAt - start);
    await until("the event", () => publishedAt > start);
    published.push(publishedAt - start);
  }
  events.unsubscribe();
  await database.end();
  report(`\`punish.issue\` to the client's disconnect, ${layout}`, ours, "one commit and one round trip", baseline);
  report("of that, until the event reaches a subscriber", published, "the same", baseline);
}

async function login(network) {
  const { program } = network.lobby;
  await program.type(`time-logins ${network.service.url()}`, "timing logins");
  const from = program.log.length;
  for (let round = 0; round < 2 * SAMPLES; round++) {
    await network.leave(await network.player("Guest"));
    await pause(QUIET_MS);
  }
  // The first half warms the baseline's code up.
  const times = [...program.log.slice(from).matchAll(/login: (\d+) (\d+)/g)].slice(SAMPLES);
  const column = (index) => times.map((match) => match[index] / 1e6);
  report("What the plugin adds to a login", column(1), "one round trip", column(2));
}

async function crowd(network, layout) {
  const players = Array.from({ length: CROWD }, () => new Player("Crowd"));
  const isBanned = (index) => index % 5 === 0;
  await Promise.all(
    players.filter((_, index) => isBanned(index)).map((player) => network.service.issue("BAN", player)),
  );
  // Minestom's queue of new connections holds 50, and resets the rest before any plugin hears of them.
  for (const player of players) await player.open(network.front.port);
  const start = performance.now();
  const outcomes = await Promise.all(players.map((player) => network.attempt(player)));
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const wrong = outcomes.filter((outcome, index) => (isBanned(index) ? !/^You are banned/.test(outcome) : outcome));
  console.log(`| ${CROWD} players at once, a fifth banned, ${layout} | ${wrong.length} wrong, in ${seconds} s | | |`);
  assert.deepEqual(wrong, []);
}

async function measure(layout, start, sections) {
  const network = new Network();
  let responder;
  try {
    await start(network, { open: true, durable: true });
    const script = fileURLToPath(new URL("responder.js", import.meta.url));
    responder = await Program.start("Ready", process.execPath, [script, network.service.url()]);
    await warmUp(network);
    for (const section of sections.filter(({ name }) => isWanted(name))) await section(network, layout);
  } finally {
    await responder?.stop();
    await network.stop();
  }
}

/**
 * By default Minestom looks for packets to send every 25 ms. With this flag it sends them at once, but now and then
 * misses a wake-up, which leaves a login hanging. Such a login is tried again.
 */
async function startWithPromptWrites(network, options) {
  process.env.JDK_JAVA_OPTIONS = "-Dminestom.new-socket-write-lock=true";
  await network.startAlone(options);
  delete process.env.JDK_JAVA_OPTIONS;
  const attempt = network.attempt.bind(network);
  network.attempt = (player) =>
    attempt(player).catch(() => {
      player.leave();
      return attempt(player);
    });
}

/** The arguments name the sections to run. With none, all do. */
const isWanted = (section) => process.argv.length === 2 || process.argv.includes(section);

await measure("Minestom alone", (network, options) => network.startAlone(options), [disconnect, login, crowd]);
if (isWanted("disconnect")) await measure("Minestom with prompt writes", startWithPromptWrites, [disconnect]);
if (process.env.VELOCITY_JAR) {
  await measure("through Velocity", (network, options) => network.startBehindProxy(options), [disconnect, crowd]);
}
