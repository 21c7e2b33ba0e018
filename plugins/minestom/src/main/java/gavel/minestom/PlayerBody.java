package gavel.minestom;

import gavel.core.jail.Body;
import gavel.core.jail.Place;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import net.minestom.server.MinecraftServer;
import net.minestom.server.coordinate.Pos;
import net.minestom.server.entity.Entity;
import net.minestom.server.entity.Player;
import net.minestom.server.instance.Instance;

/** A player in an instance. A world is named by its instance's UUID. */
record PlayerBody(Player player) implements Body {
    @Override
    public Place place() {
        return placeAt(player.getPosition());
    }

    Place placeAt(Pos position) {
        return new Place(
                player.getInstance().getUuid().toString(),
                position.x(),
                position.y(),
                position.z(),
                position.yaw(),
                position.pitch());
    }

    static Pos position(Place place) {
        return new Pos(place.x(), place.y(), place.z(), place.yaw(), place.pitch());
    }

    @Override
    public Place ground() {
        Instance instance = player.getInstance();
        Pos here = player.getPosition();
        if (player.isOnGround() || !instance.isChunkLoaded(here)) {
            return place();
        }
        var dimension = instance.getCachedDimensionType();
        for (int y = Math.min(here.blockY(), dimension.maxY()) - 1; y >= dimension.minY(); y--) {
            if (instance.getBlock(here.blockX(), y, here.blockZ()).isSolid()) {
                return placeAt(here.withY(y + 1));
            }
        }
        return place();
    }

    /** An instance gets a new UUID at each start unless the server gives it one, so a lost one means the player's own. */
    @Override
    public Optional<Place> find(Place stored) {
        return Optional.of(instanceOf(stored).isPresent() ? stored : placeAt(position(stored)));
    }

    private static Optional<Instance> instanceOf(Place place) {
        return MinecraftServer.getInstanceManager().getInstances().stream()
                .filter(instance -> instance.getUuid().toString().equals(place.world()))
                .findFirst();
    }

    @Override
    public boolean isDead() {
        return player.isDead();
    }

    @Override
    public void leaveVehicle() {
        Entity vehicle = player.getVehicle();
        if (vehicle != null) {
            vehicle.removePassenger(player);
        }
    }

    @Override
    public CompletableFuture<Boolean> teleport(Place place) {
        Instance instance = instanceOf(place).orElse(player.getInstance());
        CompletableFuture<Void> moved = instance.equals(player.getInstance())
                ? player.teleport(position(place))
                : player.setInstance(instance, position(place));
        return moved.thenApply(done -> true);
    }
}
