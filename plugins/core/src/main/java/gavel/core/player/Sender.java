package gavel.core.player;

import java.util.Optional;
import java.util.UUID;

/** A player or a console. Any thread may call these methods, and none may block. */
public interface Sender {
    /** Empty for a console. */
    Optional<UUID> playerId();

    String name();

    boolean hasPermission(String permission);

    void send(String message);

    /** Whether the sender may know that this player is online. It is asked on the thread that completes commands. */
    boolean canSee(UUID player);
}
