package gavel.core.player;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How a proxy that runs Gavel tells a backend so: a property on the player's profile, which forwarding carries along.
 * It names the backend and its group as the proxy knows them. The backend then leaves the messages to the proxy, but
 * goes on enforcing, so a forged mark frees nobody.
 */
public record ProxyMark(String group, String server) {
    public static final String PROPERTY = "gavel:server";

    static Optional<ProxyMark> read(@Nullable String value) {
        String[] lines = value == null ? new String[0] : value.split("\n", -1);
        return lines.length < 2 ? Optional.empty() : Optional.of(new ProxyMark(lines[0], lines[1]));
    }

    public String value() {
        return group + "\n" + server;
    }
}
