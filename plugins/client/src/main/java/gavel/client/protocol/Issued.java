package gavel.client.protocol;

import java.util.List;

/**
 * The answer to an issue.
 *
 * @param notices {@code shortened} or {@code narrowed}, if it is weaker than what it superseded
 * @param onLastAddress for the source {@code COMMAND} or {@code GUI}, what else covers the player's last address
 * @param triggered what warning thresholds issued because of it
 */
public record Issued(
        Punishment punishment,
        List<Punishment> superseded,
        long omitted,
        List<String> notices,
        String message,
        List<Punishment> triggered,
        List<Punishment> onLastAddress,
        long revision,
        String epoch,
        boolean replayed) {

    public Issued {
        triggered = Lists.orEmpty(triggered);
        onLastAddress = Lists.orEmpty(onLastAddress);
    }
}
