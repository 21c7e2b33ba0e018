// Programs that a test starts, and waiting for things to happen.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as pause } from "node:timers/promises";

const LONGEST_WAIT_MS = Number(process.env.LONGEST_WAIT_MS ?? 60_000);
const running = new Set();

process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

/** Waits until the condition gives something true, and returns that. `what` describes it if it never does. */
export async function until(what, condition) {
  const deadline = Date.now() + LONGEST_WAIT_MS;
  for (;;) {
    const found = await condition();
    if (found) return found;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${typeof what === "function" ? what() : what}`);
    await pause(10);
  }
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

export class Program {
  log = "";

  static async start(ready, command, args, options = {}) {
    const program = new Program(command, args, options);
    await program.prints(ready);
    return program;
  }

  constructor(command, args, options) {
    this.child = spawn(command, args, { ...options, env: { ...process.env, ...options.env } });
    running.add(this.child);
    this.exited = once(this.child, "close").then(() => running.delete(this.child));
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => {
        this.log += text;
      });
    }
  }

  /** Waits for the text in what the program has printed since the position `from`. */
  prints(text, from = 0) {
    const complaint = () => `"${text}" in:\n${this.log.slice(-3000)}`;
    return until(complaint, () => {
      if (this.log.includes(text, from)) return true;
      if (!running.has(this.child)) throw new Error(`The program ended before ${complaint()}`);
      return false;
    });
  }

  /** Types a line at its console, and waits for the answer. */
  async type(line, answer = `done: ${line}`) {
    const from = this.log.length;
    this.child.stdin.write(`${line}\n`);
    await this.prints(answer, from);
  }

  async stop(signal = "SIGKILL") {
    this.child.kill(signal);
    await this.exited;
  }
}
