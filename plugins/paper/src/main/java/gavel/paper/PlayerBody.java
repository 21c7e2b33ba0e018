package gavel.paper;

import gavel.core.jail.Body;
import gavel.core.jail.Place;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.bukkit.Bukkit;
import org.bukkit.FluidCollisionMode;
import org.bukkit.Location;
import org.bukkit.entity.Player;
import org.bukkit.util.RayTraceResult;
import org.bukkit.util.Vector;

/** A player in a world. Worlds go by their names. */
record PlayerBody(Player player) implements Body {
    /** The height of an ordinary world. */
    private static final double LONGEST_DROP = 384;

    static Place placeAt(Location at) {
        return new Place(at.getWorld().getName(), at.getX(), at.getY(), at.getZ(), at.getYaw(), at.getPitch());
    }

    static Optional<Location> locate(Place place) {
        return Optional.ofNullable(Bukkit.getWorld(place.world()))
                .map(world -> new Location(world, place.x(), place.y(), place.z(), place.yaw(), place.pitch()));
    }

    /** Only a player who is offline can lack one. */
    private Location location() {
        return Objects.requireNonNull(player.getLocation());
    }

    @Override
    public Place place() {
        return placeAt(location());
    }

    @Override
    @SuppressWarnings("deprecation") // A client can lie about being on the ground, and is then held where it is.
    public Place ground() {
        Location here = location();
        // A ray from the middle of someone who stands on an edge would miss it.
        if (!player.isOnGround()) {
            RayTraceResult hit = player.getWorld()
                    .rayTraceBlocks(here, new Vector(0, -1, 0), LONGEST_DROP, FluidCollisionMode.ALWAYS, true);
            if (hit != null) {
                here.setY(hit.getHitPosition().getY());
            }
        }
        return placeAt(here);
    }

    @Override
    public Optional<Place> find(Place stored) {
        return locate(stored).map(location -> stored);
    }

    @Override
    public boolean isDead() {
        return player.isDead();
    }

    @Override
    public void leaveVehicle() {
        player.leaveVehicle();
    }

    @Override
    public CompletableFuture<Boolean> teleport(Place place) {
        // A passenger can make the teleport fail, or be taken along.
        player.eject();
        return locate(place).map(player::teleportAsync).orElseGet(() -> CompletableFuture.completedFuture(false));
    }
}
