package gavel.client.protocol;

import java.util.List;

/** The answer to an amendment or a void: the record as it now is, and what a void put back in force. */
public record Corrected(
        Punishment punishment,
        List<Punishment> restored,
        long omitted,
        List<Punishment> onLastAddress,
        long revision,
        String epoch,
        boolean replayed) {

    public Corrected {
        restored = Lists.orEmpty(restored);
        onLastAddress = Lists.orEmpty(onLastAddress);
    }
}
