package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.bukkit.Location;
import org.bukkit.event.player.PlayerMoveEvent;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class JailTest extends Story {
    private Location jail;
    private Location home;
    private Visitor alex;

    @BeforeEach
    void jailAlex() {
        enable();
        FlatWorld prison = new FlatWorld("prison");
        server.addWorld(prison);
        jail = new Location(prison, 100.5, 5, 100.5);
        Visitor mira = joinAsOperator("Mira");
        mira.setLocation(jail);
        server.dispatchCommand(mira, "gavel setjail");
        alex = join("Alex");
        home = at(-20.5, 5, 7.5);
        alex.setLocation(home);
        punish("JAIL", alex);
        await(() -> alex.getLocation().equals(jail));
    }

    @Test
    void aPrisonerWalksOnlyNearTheJail() {
        Location near = jail.clone().add(3, 0, 0);

        assertEquals(near, fire(new PlayerMoveEvent(alex, jail, near)).getTo());
        assertEquals(
                near,
                fire(new PlayerMoveEvent(alex, near, jail.clone().add(9, 0, 0))).getTo());
        assertFalse(alex.teleport(home));
    }

    @Test
    void deathIsNoWayOut() {
        alex.setRespawnLocation(home, true);
        alex.setHealth(0);

        assertEquals(jail, alex.respawn().getRespawnLocation());
    }

    @Test
    void oneWhoLogsInAgainIsMovedAfterTheJoinEvent() {
        alex.quit();
        Visitor again = join(new Visitor(server, alex));

        assertEquals(world, again.getWorld());
        tick(1);
        assertEquals(jail, again.getLocation());
    }

    @Test
    void releaseReturnsThemToWhereTheyWere() {
        lift("JAIL", alex);
        await(() -> alex.getLocation().equals(home));

        assertTrue(alex.teleport(at(50, 5, 50)));
    }

    @Test
    void releaseWhileTheServerWasDownReturnsThemToo() {
        alex.quit();
        disable();
        lift("JAIL", alex);
        enable();
        Visitor again = join(new Visitor(server, alex));
        tick(1);

        assertEquals(home, again.getLocation());
    }
}
