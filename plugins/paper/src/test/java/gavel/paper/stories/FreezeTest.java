package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.stream.IntStream;
import org.bukkit.Material;
import org.bukkit.entity.Pig;
import org.bukkit.event.entity.EntityMountEvent;
import org.bukkit.event.player.PlayerMoveEvent;
import org.bukkit.event.player.PlayerPortalEvent;
import org.bukkit.event.vehicle.VehicleEnterEvent;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class FreezeTest extends Story {
    private Visitor alex;

    @BeforeEach
    void start() {
        enable();
        alex = join("Alex");
    }

    @Test
    void aFrozenPlayerTurnsTheirHeadButStays() {
        restrict("FREEZE", alex);
        PlayerMoveEvent move =
                fire(new PlayerMoveEvent(alex, alex.getLocation(), at(2, 5, 2).setRotation(90, 10)));

        assertFalse(move.isCancelled());
        assertEquals(at(0.5, 5, 0.5).setRotation(90, 10), move.getTo());
        assertTrue(alex.teleport(move.getTo()));
    }

    @Test
    void teleportsAndPortalsAreRefused() {
        restrict("FREEZE", alex);

        assertFalse(alex.teleport(at(50, 5, 50)));
        assertRefused(new PlayerPortalEvent(alex, alex.getLocation(), at(50, 5, 50)));
    }

    @Test
    void aTeleportThatFiresNoEventIsUndone() {
        restrict("FREEZE", alex);
        tick(10);
        alex.setLocation(at(50, 5, 50));
        tick(10);

        assertEquals(at(0.5, 5, 0.5), alex.getLocation());
    }

    @Test
    void aRiderIsDismountedAndCannotMountAgain() {
        Pig pig = world.spawn(alex.getLocation(), Pig.class);
        assertTrue(pig.addPassenger(alex));
        restrict("FREEZE", alex);
        await(() -> !alex.isInsideVehicle());

        assertRefused(new EntityMountEvent(alex, pig));
        assertRefused(new VehicleEnterEvent(pig, alex));
    }

    @Test
    void oneInTheAirIsPutOnTheGround() {
        alex.setLocation(at(0.5, 40, 0.5));
        restrict("FREEZE", alex);
        tick(10);

        assertEquals(at(0.5, 5, 0.5), alex.getLocation());
    }

    @Test
    void oneOverTheVoidStaysWhereTheyAre() {
        IntStream.range(0, 5).forEach(y -> world.getBlockAt(0, y, 0).setType(Material.AIR));
        alex.setLocation(at(0.5, 40, 0.5));
        restrict("FREEZE", alex);
        tick(10);

        assertEquals(at(0.5, 40, 0.5), alex.getLocation());
    }

    @Test
    void onlyListedCommandsMayBeTyped() {
        server.commandAliases.put("escape", new String[] {"msg Sam bye", "spawn"});
        restrict("FREEZE", alex);

        assertFalse(mayType(alex, "/spawn"));
        assertFalse(mayType(alex, "/escape"));
        assertTrue(mayType(alex, "/msg Mira why"));
    }

    @Test
    void staffHearOfOneWhoLeaves() {
        Visitor mira = joinAsOperator("Mira");
        restrict("FREEZE", alex);
        alex.quit();

        assertEquals(1, mira.timesTold(alex.getName() + " left while frozen"));
    }
}
