package gavel.core.player;

import java.util.Optional;
import java.util.UUID;

/** A sender that is no player, and from whom nobody is hidden. */
public interface ConsoleSender extends Sender {
    @Override
    default Optional<UUID> playerId() {
        return Optional.empty();
    }

    @Override
    default String name() {
        return "Console";
    }

    @Override
    default boolean canSee(UUID player) {
        return true;
    }
}
