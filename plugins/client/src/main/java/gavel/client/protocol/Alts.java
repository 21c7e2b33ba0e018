package gavel.client.protocol;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The players who have shared an address with one. */
public record Alts(List<Alt> alts, @Nullable String nextCursor) {

    public record Alt(String player, @Nullable String name, Instant lastSeen, boolean banned) {}
}
