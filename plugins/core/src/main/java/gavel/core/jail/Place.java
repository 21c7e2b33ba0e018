package gavel.core.jail;

/** A spot in a world, and the way that one faces there. */
public record Place(String world, double x, double y, double z, float yaw, float pitch) {
    boolean isWithin(double radius, Place other) {
        double dx = x - other.x;
        double dy = y - other.y;
        double dz = z - other.z;
        return world.equals(other.world) && dx * dx + dy * dy + dz * dz <= radius * radius;
    }
}
