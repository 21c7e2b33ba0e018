import assert from "node:assert/strict";
import { it } from "node:test";

export function mutes(network) {
  it("silences chat and private messages, whatever other plugins do, and tells the player once", async () => {
    const [alex, bo] = [await network.player("Alex"), await network.player("Bo")];
    const mute = await network.service.issue("MUTE", alex, { duration: "1h", reason: "Spam" });
    await network.settle(alex);
    assert.equal(alex.count(/^You are muted for 1h/), 1);

    const whispers = ["/msg", "/MSG", "/minecraft:msg", "/tell", "/psst"].map((label) => `${label} ${bo.name} secret`);
    for (const line of ["secret", ...whispers]) await alex.types(line, /^You are muted \(.*Reason: Spam/);

    await network.service.lift(mute);
    await network.settle(alex);
    assert.equal(alex.count(/^You can chat again/), 1);
    alex.types(`/psst ${bo.name} hello`);
    await bo.reads(/whispers: hello/);
    assert.equal(bo.count(/secret/), 0);
    assert.doesNotMatch(network.lobby.program.log, /relayed: secret/);
  });

  it("silences signs, books and anvils", async () => {
    const alex = await network.player("Alex");
    const { program } = network.lobby;
    await program.type(`anvil ${alex.name}`);
    const write = (text) => {
      const lines = { text1: text, text2: "", text3: "", text4: "" };
      alex.client.write("update_sign", { location: { x: 1, y: 40, z: 1 }, isFrontText: true, ...lines });
      alex.client.write("edit_book", { hand: 0, pages: [text] });
      alex.client.write("name_item", { name: text });
    };
    const mute = await network.service.issue("MUTE", alex);
    await network.settle(alex);
    write("rude");
    await alex.until("to be refused three times", () => alex.count(/^You are muted \(/) === 3);
    await network.service.lift(mute);
    await network.settle(alex);
    write("polite");
    for (const kind of ["sign", "book", "anvil"]) await program.prints(`${kind}: polite`);
    assert.doesNotMatch(program.log, /: rude/);
  });

  it("holds a mute across logins, in its scope alone, and not for one who may bypass it", async () => {
    const [alex, bo] = [await network.player("Alex"), await network.player("Bo")];
    const vip = await network.player("Vip", ["gavel.punish.bypass"]);
    await network.service.issue("MUTE", alex, { scope: "group:lobby" });
    await network.service.issue("MUTE", bo, { scope: "group:games" });
    await network.service.issue("MUTE", vip);
    await network.settle(bo, vip, await network.rejoin(alex));
    await alex.types("hello", /^You are muted/);
    await bo.types("from Bo", /from Bo/);
    await vip.types("from Vip", /from Vip/);
  });

  it("gives other plugins the state and the events", async () => {
    const alex = await network.player("Alex");
    const { program } = network.front;
    const mute = await network.service.issue("MUTE", alex, { reason: "Spam" });
    await program.prints(`state: ${alex.uuid} MUTE true`);
    await program.type(`ask ${alex.name}`, `api: ${alex.name} true false false Spam`);
    await network.service.lift(mute);
    await program.prints(`revoked: ${mute.number}\n`);
    await program.type(`ask ${alex.name}`, `api: ${alex.name} false false false none`);
    const brief = await network.service.issue("FREEZE", alex, { duration_ms: 50 });
    await program.prints(`expired: ${brief.number}\n`);
  });
}
