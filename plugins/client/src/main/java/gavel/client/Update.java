package gavel.client;

import gavel.client.protocol.Event;
import gavel.client.protocol.Punishment;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A record as an event gave it, with what to show the player. */
record Update(
        Position position, Punishment punishment, @Nullable String message) {
    static Optional<Update> of(Event event, Position position) {
        if (event instanceof Event.Issued issued) {
            return Optional.of(new Update(position, issued.punishment(), issued.message()));
        }
        // A kick whose reason is corrected must not happen again.
        if (event instanceof Event.Changed changed && !changed.punishment().isInstant()) {
            return Optional.of(new Update(position, changed.punishment(), changed.message()));
        }
        if (event instanceof Event.Revoked revoked) {
            return Optional.of(new Update(position, revoked.punishment(), null));
        }
        if (event instanceof Event.Expired expired) {
            return Optional.of(new Update(position, expired.punishment(), null));
        }
        return Optional.empty();
    }
}
