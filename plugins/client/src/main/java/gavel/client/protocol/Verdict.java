package gavel.client.protocol;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a login, connect or chat check.
 *
 * @param message when denied, what to show the player, with {@code §} codes
 * @param warnings at a login, those that have yet to be shown and acknowledged
 * @param stale whether the replica has not heard from Postgres for five seconds
 */
public record Verdict(
        boolean allowed,
        @Nullable Punishment punishment,
        @Nullable Long remainingMs,
        @Nullable String message,
        List<Warning> warnings,
        long revision,
        String epoch,
        boolean stale) {

    public record Warning(String id, String message) {}

    public Verdict {
        warnings = Lists.orEmpty(warnings);
    }
}
