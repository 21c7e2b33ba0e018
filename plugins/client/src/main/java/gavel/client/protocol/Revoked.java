package gavel.client.protocol;

import java.util.List;

/** The answer to a revoke: what was lifted, and what else of that kind still binds the target. */
public record Revoked(
        List<Punishment> revoked,
        long omitted,
        List<Punishment> stillActive,
        long revision,
        String epoch,
        boolean replayed) {}
