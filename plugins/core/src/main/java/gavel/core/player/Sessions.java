package gavel.core.player;

import gavel.client.WatchedPlayer;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Everyone who is here or logging in. */
public final class Sessions {
    private final Map<WatchedPlayer, Session> byState = new ConcurrentHashMap<>();
    /** Only those who are connected. One who logs in again takes the place when they are. */
    private final Map<UUID, Session> connected = new ConcurrentHashMap<>();

    /** Under the lock, so that a notice about the player cannot come before they are listed. */
    synchronized Session open(Login login, boolean behindProxy, Supplier<WatchedPlayer> watch) {
        Session session = new Session(login, watch.get(), behindProxy);
        byState.put(session.state(), session);
        return session;
    }

    synchronized Optional<Session> of(WatchedPlayer state) {
        return Optional.ofNullable(byState.get(state));
    }

    synchronized void markConnected(Session session) {
        if (byState.containsKey(session.state())) {
            connected.put(session.id(), session);
        }
    }

    /** Returns false if it was closed already. */
    synchronized boolean close(Session session) {
        connected.remove(session.id(), session);
        session.end();
        session.state().close();
        return byState.remove(session.state()) != null;
    }

    public Optional<Session> online(UUID id) {
        return Optional.ofNullable(connected.get(id));
    }

    public Stream<Session> online() {
        return connected.values().stream();
    }

    /** The players to whom this server, and not a proxy, shows Gavel's messages. */
    Stream<GamePlayer> audience() {
        return online().filter(session -> session.isPlaying() && !session.isBehindProxy())
                .flatMap(session -> session.player().stream());
    }
}
