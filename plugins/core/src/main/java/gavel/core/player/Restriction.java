package gavel.core.player;

import gavel.client.WatchedPlayer;
import gavel.client.protocol.Punishment;
import java.util.Optional;
import java.util.stream.Stream;

/** A mute, a freeze or a jail, with the key of the text that tells a player of it. */
record Restriction(String key, Punishment punishment) {
    static Optional<Restriction> of(Punishment punishment) {
        String key = switch (punishment.type()) {
            case "FREEZE" -> "frozen";
            case "JAIL" -> "jailed";
            default -> punishment.blocksChat() ? "muted" : null;
        };
        return Optional.ofNullable(key).map(found -> new Restriction(found, punishment));
    }

    static Stream<Restriction> all(WatchedPlayer state) {
        return Stream.concat(confining(state), state.mute().flatMap(Restriction::of).stream());
    }

    static Stream<Restriction> confining(WatchedPlayer state) {
        return Stream.of("FREEZE", "JAIL").flatMap(type -> state.active(type).flatMap(Restriction::of).stream());
    }

    String describe(Services services) {
        return services.tellOf(key, punishment);
    }

    String describeEnd(Services services) {
        return services.texts().get("un" + key);
    }
}
