package gavel.api;

import gavel.client.GavelException;
import gavel.client.protocol.Issue;
import gavel.client.protocol.Issued;
import gavel.client.protocol.Punishment;
import gavel.client.protocol.Revoke;
import gavel.client.protocol.Revoked;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/**
 * Gavel, for other plugins. Any thread may call it, and nothing waits for the network.
 *
 * <p>The questions are answered from local state, so they know only the players who are online here. Gavel's plugin
 * implements this interface, and may add methods to it.
 */
public interface GavelApi {
    /** Whether anything keeps the player from chatting here. It does not look at {@code gavel.punish.bypass}. */
    boolean isMuted(UUID player);

    boolean isFrozen(UUID player);

    boolean isJailed(UUID player);

    /** The player's punishment of that type, such as {@code "MUTE"}; of several, the one that ends last. */
    Optional<Punishment> active(UUID player, String type);

    /** Needs the NATS user {@code staff}. A future that fails holds a {@link GavelException}. */
    CompletableFuture<Issued> issue(Issue issue);

    /** Needs the NATS user {@code staff}. A future that fails holds a {@link GavelException}. */
    CompletableFuture<Revoked> revoke(Revoke revoke);
}
