package gavel.core.jail;

/** A spot in a world, and the way that one faces there. */
public record Place(String world, double x, double y, double z, float yaw, float pitch) {
    /** Leaves room for the rounding in a client's positions. */
    private static final double ROUNDING = 0.1;

    boolean isAt(Place other) {
        return isWithin(ROUNDING, other) && Math.abs(y - other.y) <= ROUNDING;
    }

    /** At any height, so that a prisoner who falls is not held in the air. */
    boolean isWithin(double radius, Place other) {
        return world.equals(other.world) && Math.hypot(x - other.x, z - other.z) <= radius;
    }
}
