package gavel.minestom;

import net.minestom.server.entity.Player;

/** Minestom has no permissions and no vanishing, so the server says who may do and see what. Any thread may ask. */
@FunctionalInterface
public interface Access {
    /** A permission is a name such as {@code gavel.punish.ban}. A player who has {@code gavel.punish.bypass} cannot be muted. */
    boolean hasPermission(Player player, String permission);

    /** Whether the other player's name may be suggested to the viewer. */
    default boolean canSee(Player viewer, Player other) {
        return viewer.equals(other) || (other.isAutoViewable() && !other.isInvisible());
    }
}
