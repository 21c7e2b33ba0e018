package gavel.core.command;

import gavel.client.protocol.Punishment;
import gavel.core.player.Addresses;
import gavel.core.player.Sender;
import gavel.core.settings.Texts;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;

/** A record as one line for staff. */
final class RecordLine {
    private RecordLine() {}

    static String of(Punishment punishment, Sender reader, Texts texts, Instant now) {
        Texts.Rendered state = state(punishment, texts, now);
        if (!punishment.holdsOn(null, null)) {
            state = texts.part(
                    "state-in-scope",
                    Map.of("state", state, "scope", punishment.scope().replaceFirst("^service:", "server:")));
        }
        return texts.get(
                "record",
                Map.of(
                        "number", punishment.number(),
                        "type", punishment.type(),
                        "target", Addresses.targetOf(punishment, reader, texts),
                        "issuer", punishment.actor().name(),
                        "age", texts.length(Duration.between(punishment.issuedAt(), now)),
                        "state", state,
                        "reason", texts.reason(punishment)));
    }

    private static Texts.Rendered state(Punishment punishment, Texts texts, Instant now) {
        Punishment.Ended ended = punishment.ended();
        Instant end = punishment.expiresAt();
        if (punishment.voided()) {
            return texts.part("state-voided");
        }
        if (punishment.isInstant()) {
            return texts.part("state-instant");
        }
        if (punishment.isInForce(now)) {
            // The two clocks may differ a little, and a new ban of 7d must not read as 7d 1h.
            Instant from = now.isBefore(punishment.issuedAt()) ? punishment.issuedAt() : now;
            return end == null
                    ? texts.part("permanent")
                    : texts.part("state-active", Map.of("remaining", texts.length(Duration.between(from, end))));
        }
        if (ended == null || ended.actor() == null) {
            return texts.part("state-expired");
        }
        return ended.cause().equals("superseded")
                ? texts.part("state-superseded")
                : texts.part("state-revoked", Map.of("issuer", ended.actor().name()));
    }
}
