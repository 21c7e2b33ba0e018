import assert from "node:assert/strict";
import { it } from "node:test";
import { ADMIN, SPAWN } from "../support/network.js";

const HOME = [5.5, 40, 5.5];
const JAIL = [-12.5, 40, -12.5];

export function confinement(network) {
  /** A chat line that comes back shows that the server has taken the move. */
  async function walk(player, place) {
    player.walksTo(place);
    await player.types(`at ${place}`, new RegExp(`at ${place}`));
  }

  async function jailedFromHome() {
    const [admin, alex] = [await network.player("Admin", ADMIN), await network.player("Alex")];
    await walk(admin, JAIL);
    await admin.types("/gavel setjail", /The jail is now here/);
    await walk(alex, HOME);
    const jail = await network.service.issue("JAIL", alex);
    await alex.isAt(JAIL);
    return { alex, jail };
  }

  async function cannotEscape(alex, place) {
    const happen = (what) => network.lobby.program.type(`${what} ${alex.name}`);
    await alex.isPutBack(place, () => alex.walksTo([14.5, 40, 14.5]));
    await alex.isPutBack(place, () => happen("teleport"));
    alex.isRiding = undefined;
    await happen("mount");
    await alex.until("to be dismounted", () => alex.isRiding === false);
    await alex.isAt(place);
    await happen("kill");
    await alex.isPutBack(place, () => alex.client.write("client_command", { actionId: "perform_respawn" }));
    await network.rejoin(alex);
    await alex.isAt(place);
  }

  it("holds a frozen player across moves, teleports, vehicles, death and logins", async () => {
    const [mod, alex] = [await network.player("Mod", ["gavel.notify"]), await network.player("Alex")];
    await walk(alex, HOME);
    const freeze = await network.service.issue("FREEZE", alex, { reason: "Screen share" });
    await network.settle(alex);
    await alex.isPutBack(HOME, () => alex.walksTo([6.5, 40, 5.5]));
    await alex.types(`/teleport ${alex.name}`, /^You are frozen.*Screen share/);
    alex.types(`/msg ${mod.name} why`);
    await mod.reads(/whispers: why/);
    await cannotEscape(alex, HOME);
    await network.service.lift(freeze);
    await network.settle(alex, mod);
    assert.equal(mod.count(new RegExp(`${alex.name} left while frozen`)), 1);
    await walk(alex, SPAWN);
    assert.deepEqual(alex.position, SPAWN);
  });

  it("puts a player who is frozen in the air on the ground", async () => {
    const alex = await network.player("Alex");
    alex.client.write("position", { x: 3.5, y: 50, z: 3.5, flags: { onGround: false } });
    await alex.types("flying", /flying/);
    await network.service.issue("FREEZE", alex);
    await alex.isAt([3.5, 40, 3.5]);
  });

  it("keeps a jailed player near the jail, and returns them when it is lifted", async () => {
    const { alex, jail } = await jailedFromHome();
    await walk(alex, [-10.5, 40, -12.5]);
    assert.deepEqual(alex.position, [-10.5, 40, -12.5]);
    await walk(alex, JAIL);
    await cannotEscape(alex, JAIL);
    await network.service.lift(jail);
    await alex.isAt(HOME);
  });

  it("returns a player whose jail ended while they were away and the server restarted", async () => {
    const { alex, jail } = await jailedFromHome();
    network.clear();
    await network.lobby.restart();
    await network.join(alex);
    await alex.isAt(JAIL);
    await network.leave(alex);
    await network.service.lift(jail);
    await network.join(alex);
    await alex.isAt(HOME);
  });
}
