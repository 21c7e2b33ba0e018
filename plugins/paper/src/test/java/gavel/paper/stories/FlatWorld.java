package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.bukkit.FluidCollisionMode;
import org.bukkit.Location;
import org.bukkit.Material;
import org.bukkit.util.RayTraceResult;
import org.bukkit.util.Vector;
import org.mockbukkit.mockbukkit.world.WorldMock;

/** A world with ground up to a height of 5, and the one ray that MockBukkit lacks: straight down, on to whole blocks. */
@SuppressWarnings({"unchecked", "removal", "deprecation"}) // These are about MockBukkit's own methods.
final class FlatWorld extends WorldMock {
    FlatWorld(String name) {
        super(Material.STONE, 4);
        setName(name);
    }

    @Override
    public RayTraceResult rayTraceBlocks(
            Location start, Vector direction, double longest, FluidCollisionMode fluids, boolean ignorePassable) {
        assertEquals(new Vector(0, -1, 0), direction);
        for (int y = Math.min(start.getBlockY(), getMaxHeight()) - 1;
                y >= getMinHeight() && start.getY() - y <= longest;
                y--) {
            if (getBlockAt(start.getBlockX(), y, start.getBlockZ()).isSolid()) {
                return new RayTraceResult(new Vector(start.getX(), y + 1, start.getZ()));
            }
        }
        return null;
    }
}
