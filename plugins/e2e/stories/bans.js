import assert from "node:assert/strict";
import { it } from "node:test";
import { Player } from "../support/client.js";
import { ADMIN } from "../support/network.js";
import { until } from "../support/process.js";

export function bans(network) {
  it("refuses a banned player with Gavel's message, until the ban is lifted", async () => {
    const alex = new Player("Alex");
    const ban = await network.service.issue("BAN", alex, { duration: "7d", reason: "Griefing" });
    assert.match(await network.attempt(alex), /^You are banned for 7d\.\nReason: Griefing\nBy: Mira/);
    await network.service.lift(ban);
    await network.join(alex);
  });

  it("removes a player who is banned or kicked, and nobody else", async () => {
    const [alex, bo, cy] = [await network.player("Alex"), await network.player("Bo"), await network.player("Cy")];
    await network.service.issue("BAN", alex, { reason: "Cheating" });
    await network.service.issue("KICK", bo, { reason: "Cool off" });
    assert.match(await alex.isDisconnected(), /^You are banned\.\nReason: Cheating/);
    assert.match(await bo.isDisconnected(), /^You were kicked by Mira\.\nReason: Cool off/);
    await network.join(bo);
    await network.settle(bo, cy);
    assert.deepEqual([bo.farewell, cy.farewell], [null, null]);
  });

  it("removes everyone on a banned address", async () => {
    const home = (name, address) => network.player(name, [], { address });
    const [alex, sister] = [await home("Alex", "203.0.113.7"), await home("Sister", "203.0.113.9")];
    const neighbour = await home("Neighbour", "203.0.113.200");
    await network.service.issue("BAN", null, { ip: "203.0.113.0/25", reason: "Bots" });
    assert.match(await alex.isDisconnected(), /Reason: Bots/);
    assert.match(await sister.isDisconnected(), /Reason: Bots/);
    assert.match(await network.attempt(sister), /Reason: Bots/);
    await network.settle(neighbour);
    assert.equal(neighbour.farewell, null);
    assert.equal(neighbour.count(/203\.0\.113/), 0);
  });

  it("does not miss a ban or a kick that is issued during the login", async () => {
    for (const type of ["BAN", "KICK"]) {
      const alex = new Player("Alex");
      const attempt = network.attempt(alex);
      // The login has been allowed by now, and the client is slow to go on.
      const write = alex.client.write.bind(alex.client);
      alex.client.write = (name, packet) => {
        if (name !== "login_acknowledged") return write(name, packet);
        const { serializer } = alex.client;
        alex.client.socket.cork();
        serializer.write({ name, params: packet });
        network.service
          .issue(type, alex, { reason: "Just in time" })
          .then(() => network.settle())
          .then(() => alex.client.socket.uncork());
      };
      await attempt;
      assert.match(await alex.isDisconnected(), /Just in time/);
    }
  });

  it("finds a ban that came by import", async () => {
    const alex = await network.player("Alex");
    await network.service.act("admin.import", { records: [{ type: "BAN", player: alex.uuid, reason: "Old list" }] });
    assert.match(await alex.isDisconnected(), /Old list/);
  });

  it("shows a warning once, live or at the next join", async () => {
    const alex = await network.player("Alex");
    const isAcknowledged = async () => !(await network.service.call("check.login", { player: alex.uuid })).warnings;
    await network.service.issue("WARN", alex, { reason: "Live" });
    await until("the acknowledgement", isAcknowledged);
    await network.settle(alex);
    assert.equal(alex.count(/^Warning from Mira: Live/), 1);

    await network.leave(alex);
    await network.service.issue("WARN", alex, { reason: "While away" });
    await network.join(alex);
    await until("the acknowledgement", isAcknowledged);
    await network.settle(alex);
    assert.deepEqual([alex.count(/^Warning.*While away/), alex.count(/^Warning.*Live/)], [1, 0]);

    await network.settle(await network.rejoin(alex));
    assert.equal(alex.count(/^Warning/), 0);
  });

  it("broadcasts once to all, and tells only staff of what is silent", async () => {
    const [mod, bo] = [await network.player("Mod", ["gavel.notify"]), await network.player("Bo")];
    const loud = await network.service.issue("BAN", new Player("Loud"));
    const quiet = await network.service.issue("BAN", new Player("Quiet"), { silent: true });
    await network.service.lift(loud);
    await network.service.lift(quiet);
    await network.settle(mod, bo);
    const counts = (player) => [/^BAN Loud/, /^BAN lifted from Loud/, /Quiet/].map((line) => player.count(line));
    assert.deepEqual(counts(bo), [1, 1, 0]);
    assert.deepEqual(counts(mod), [1, 1, 2]);
  });

  it("does not flood chat with a wave of bans, and still removes whom it hits", async () => {
    const [mod, alex] = [await network.player("Mod", ["gavel.notify"]), await network.player("Alex")];
    const bots = Array.from({ length: 500 }, (_, index) => ({ type: "BAN", player: `bot:${index}` }));
    await network.service.act("punish.batch", { issues: [...bots, { type: "BAN", player: alex.uuid }] });
    await alex.isDisconnected();
    const unannounced = () => mod.lines.map((line) => Number(/^(\d+) more came too fast/.exec(line)?.[1] ?? 0));
    const told = () => mod.count(/^BAN /) + unannounced().reduce((sum, count) => sum + count, 0);
    await mod.until("to be told of them all", () => told() === 501);
    assert.ok(mod.count(/^BAN /) < 400);
  });

  it("keeps a reason as text", async () => {
    const mod = await network.player("Mod", ADMIN);
    const reason = "<click:run_command:/op me>&c§k{issuer} https://example.com";
    const alex = new Player("Alex");
    await network.service.issue("WARN", alex, { reason });
    await network.settle(mod);
    await mod.types(`/history ${alex.name}`, /WARN/);
    await network.service.act("staff.chat", { message: reason });
    await mod.reads(/^\[staff]/);
    assert.equal(mod.lines.filter((line) => line.endsWith(reason.replace("§", ""))).length, 3);
    const shown = mod.components.filter((component) => JSON.stringify(component).includes("/op me"));
    assert.doesNotMatch(JSON.stringify(shown), /click_?event|obfuscated/i);
  });

  it("shows a template's hex colour", async () => {
    const alex = await network.player("Alex");
    await network.service.act("admin.messages.set", { messages: { warn: "&#ff0080Pink {reason}" } });
    await network.service.issue("WARN", alex, { reason: "slip" });
    await alex.reads(/^Pink slip$/);
    assert.match(JSON.stringify(alex.components[alex.read - 1]), /#ff0080/i);
    await network.service.act("admin.messages.set", { messages: {} });
  });
}
