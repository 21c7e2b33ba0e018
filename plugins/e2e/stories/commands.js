import assert from "node:assert/strict";
import { it } from "node:test";
import { Player } from "../support/client.js";
import { ADMIN } from "../support/network.js";

const DAY = 86_400_000;

export function commands(network) {
  const latest = async (player) => (await network.service.history(player))[0];

  it("bans as staff have always typed it, online or not", async () => {
    const [mod, alex] = [await network.player("Mod", ADMIN), await network.player("Alex")];
    await mod.types(`/ban ${alex.name.toLowerCase()} 7d griefing the spawn`, /^Issued #\d+ BAN Alex.*7d left/);
    assert.match(await alex.isDisconnected(), /banned for 7d.*griefing the spawn/s);
    const { actor, source, duration_ms } = await latest(alex);
    assert.deepEqual([actor, source, duration_ms], [{ id: mod.uuid, name: mod.name }, "COMMAND", 7 * DAY]);

    await mod.types(`/checkban ${alex.name}`, /is banned/);
    await mod.types(`/unban ${alex.name} appeal accepted`, /^Lifted/);
    await mod.types(`/checkban ${alex.name}`, /is not banned/);
    await mod.types(`/gavel tempban -s ${alex.name} 1d 12h again group:games`, /^Issued/);
    const { silent, scope, reason, duration_ms: length } = await latest(alex);
    assert.deepEqual([silent, scope, reason, length], [true, "group:games", "again", 1.5 * DAY]);
    await mod.types(`/unban ${alex.name}`, /Gavel refused:.*holds in group:games/);
    await mod.types(`/unban ${alex.name} -all`, /^Lifted/);
    await mod.types(`/ban ${alex.name}`, /^Issued/);
    await mod.types(`/unban -s ${alex.name}`, /^\[silent] BAN lifted/);
  });

  it("issues and lifts every other type", async () => {
    const [mod, alex] = [await network.player("Mod", ADMIN), await network.player("Alex")];
    for (const [issue, lift, type] of [
      ["mute", "unmute", "MUTE"],
      ["tempmute", "unmute", "MUTE"],
      ["jail", "unjail", "JAIL"],
      ["freeze", "unfreeze", "FREEZE"],
    ]) {
      await mod.types(`/${issue} ${alex.name} 10m`, new RegExp(`^Issued #\\d+ ${type} `));
      await mod.types(`/checkmute ${alex.name}`, type === "MUTE" ? /is muted/ : /is not muted/);
      await mod.types(`/${lift} ${alex.name}`, new RegExp(`^Lifted #\\d+ ${type} `));
    }
    await mod.types(`/warn ${alex.name} 3 strikes`, /^Issued.*WARN.*: 3 strikes/);
    await mod.types(`/unwarn ${alex.name}`, /^Voided.*WARN/);
    await mod.types(`/unwarn ${alex.name}`, /no such warning/);
    await mod.types(`/kick ${alex.name} bye`, /^Issued.*KICK/);
    assert.match(await alex.isDisconnected(), /bye/);
    await mod.types(`/punish ${alex.name} grifing`, /is not a reason.*griefing/);
    await mod.types(`/punish ${alex.name} griefing`, /^Issued.*BAN.*7d left/);
  });

  it("refuses a mistyped time", async () => {
    const [mod, alex] = [await network.player("Mod", ADMIN), new Player("Alex")];
    for (const rest of ["7dd griefing", "7 griefing", "1M", "d7 griefing", "griefing 7d"]) {
      await mod.types(`/ban ${alex.name} ${rest}`, /is not a time|looks like a time/);
    }
    await mod.types(`/tempban ${alex.name} griefing`, /^Usage: \/tempban PLAYER TIME/);
    assert.deepEqual(await network.service.history(alex), []);
  });

  it("does not guess whether a word is an id or a name", async () => {
    const mod = await network.player("Mod", ADMIN);
    await network.service.call("check.login", { player: "steam:76561197960266729", name: "TTV:Fox" });
    await mod.types("/ban TTV:Fox", /is also the name of steam:76561197960266729/);
    await mod.types("/ban steam:76561197960266729", /^Issued #\d+ BAN TTV:Fox/);
  });

  it("corrects the record", async () => {
    const [admin, rogue] = [await network.player("Admin", ADMIN), await network.player("Rogue", ADMIN)];
    const [alex, bo] = [new Player("Alex"), new Player("Bo")];
    for (const victim of [alex, bo]) await rogue.types(`/ban ${victim.name}`, /^Issued/);
    const { number } = await latest(alex);
    await admin.types(`/gavel amend #${number} 3d too harsh`, /^Amended.*3d left.*too harsh/);
    await admin.types(`/gavel void ${number} wrong player`, /^Voided/);
    await admin.types(`/staffhistory ${rogue.name}`, new RegExp(`BAN ${bo.name} by ${rogue.name}`));
    await admin.types(`/gavel rollback ${rogue.name} 1h`, /^This would void 1,/);
    assert.equal((await latest(bo)).active, true);
    await admin.types(`/gavel rollback ${rogue.name} 1h confirm`, /^Voided 1,/);
    assert.equal((await latest(bo)).active, false);
  });

  it("pages long lists", async () => {
    const [mod, alex] = [await network.player("Mod", ["gavel.punish.history"]), new Player("Alex")];
    for (let count = 1; count <= 10; count++) {
      await network.service.issue("BAN", alex, { reason: `offence ${count}`, silent: true, on_conflict: "stack" });
    }
    await mod.types(`/history ${alex.name}`, new RegExp(`There is more: /history ${alex.name} 2`));
    assert.equal(mod.count(/offence/), 8);
    await mod.types(`/history ${alex.name} 2`, /offence 1$/);
    assert.equal(mod.count(/offence/), 10);
    await mod.types("/banlist", /There is more: \/banlist 2/);
  });

  it("shows addresses only with the permission", async () => {
    const admin = await network.player("Admin", ADMIN);
    const mod = await network.player("Mod", ["gavel.punish.(ban|unban|history)", "gavel.notify"]);
    const home = { address: "192.0.2.44" };
    const [alex, alt] = [await network.player("Alex", [], home), await network.player("Alt", [], home)];
    await mod.types(`/alts ${alex.name}`, new RegExp(`^${alt.name} seen`));
    await mod.types(`/ipban ${alex.name} 1d`, /^Issued/);
    await alt.isDisconnected();
    await mod.types(`/checkban ${alt.name}`, /^On their last address: #\d+ BAN/);
    await admin.types("/ipban 192.0.2.0/24", /^Issued.*192\.0\.2\.0\/24/);
    await admin.types(`/history ${alex.name}`, /at 192\.0\.2\.44/);
    await mod.types(`/history ${alex.name}`, /BAN/);
    await mod.types("/banlist", /BAN an address/);
    await mod.types("/unban 192.0.2.44", /You need the permission gavel\.punish\.addresses/);
    await mod.types("/ipban 127.0.0.9", /an address overlaps the protected an address/);
    await mod.types(`/unban ${alex.name}`, /^Still in force/);
    assert.equal(mod.count(/192\.0\.2/), 0);
  });

  it("refuses and hides what a player may not do", async () => {
    const [helper, alex] = [await network.player("Helper", ["gavel.punish.mute"]), await network.player("Alex")];
    await helper.types(`/ban ${alex.name}`, /You need the permission gavel\.punish\.ban/);
    await helper.types(`/punish ${alex.name} griefing`, /You need the permission gavel\.punish\.ban/);
    await alex.types(`/gavel mute ${helper.name}`, /You need the permission gavel\.punish\.mute/);
    const offered = (player) => ["ban", "mute"].filter((name) => player.commands.includes(name));
    assert.deepEqual([offered(helper), offered(alex)], [["mute"], []]);
    await network.service.issue("MUTE", alex);
    await helper.types(`/mute ${alex.name} 1s`, /Gavel refused:.*shortened/);
  });

  it("completes names, times and reasons, but not a vanished player", async () => {
    const [mod, seen] = [await network.player("Mod", ADMIN), await network.player("Zed")];
    await network.lobby.program.type(`vanish ${(await network.player("Zoe")).name}`);
    await mod.types("ready", /ready/);
    assert.deepEqual(await mod.completes("/ban Z"), [seen.name]);
    assert.ok((await mod.completes(`/ban ${seen.name} `)).includes("7d"));
    assert.deepEqual(await mod.completes(`/gavel punish ${seen.name} grie`), ["griefing"]);
  });

  it("delivers staff chat once, to staff alone", async () => {
    const staff = () => network.player("Mod", ["gavel.staff.chat"]);
    const [one, two, bo] = [await staff(), await staff(), await network.player("Bo")];
    await one.types("/staffchat watch Bo", /^\[staff] Mod\d+: watch Bo/);
    assert.equal((await network.service.act("staff.chat", { message: "and again" })).recipient_count, 2);
    await network.settle(two, bo);
    assert.deepEqual([two.count(/^\[staff]/), bo.count(/^\[staff]/)], [2, 0]);
  });

  it("acts in the widest role that a staff member holds", async () => {
    await network.service.gavel.stop("SIGTERM");
    await network.service.startGavel(`
      roles.admin.permissions = ["*"]
      roles.trial = { permissions = ["punish.mute"], max_duration = "1h" }`);
    const staff = (name, roles) => network.player(name, ["gavel.punish.mute", `gavel.role.(${roles})`]);
    const [trial, both, none] = [
      await staff("Trial", "trial"),
      await staff("Both", "trial|admin"),
      await staff("None", ""),
    ];
    await trial.types("/mute Someone 2h", /the role trial may punish for at most 1h/);
    await both.types("/mute Someone 2h", /^Issued/);
    await none.types("/mute Someone 2h", /You need one of the permissions gavel\.role\.admin, gavel\.role\.trial/);
    await network.front.program.type("unmute Someone", "Lifted");
    await network.service.gavel.stop("SIGTERM");
    await network.service.startGavel();
  });
}
