package gavel.paper;

import gavel.core.player.Presence;
import gavel.core.player.Session;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.bukkit.plugin.Plugin;

/** The sessions of players who were admitted and have not joined yet. */
final class PendingLogins {
    /** Some logins end with no event. One that is only slow, over a resource pack say, is checked again when it joins. */
    private static final long TICKS_KEPT = 5 * 60 * 20;

    private final Plugin plugin;
    private final Presence presence;
    private final Map<Origin, Deque<Session>> waiting = new HashMap<>();
    /** Connections whose player has quit, and whose close event is still to come. */
    private final Set<Origin> closing = new HashSet<>();

    PendingLogins(Plugin plugin, Presence presence) {
        this.plugin = plugin;
        this.presence = presence;
    }

    synchronized void add(Origin origin, Session session) {
        waiting.computeIfAbsent(origin, key -> new ArrayDeque<>()).add(session);
        plugin.getServer().getGlobalRegionScheduler().runDelayed(plugin, task -> abandon(origin, session), TICKS_KEPT);
    }

    /** Hands over the session of the latest login. */
    synchronized Optional<Session> join(Origin origin) {
        closing.remove(origin);
        Optional<Session> latest = Optional.ofNullable(waiting.get(origin)).map(Deque::getLast);
        latest.ifPresent(session -> remove(origin, session));
        return latest;
    }

    synchronized void quit(Origin origin) {
        closing.add(origin);
    }

    /** On a duplicate login the old connection closes while the new one waits here, and must not take its session. */
    synchronized void close(Origin origin) {
        if (!closing.remove(origin)) {
            Optional.ofNullable(waiting.get(origin)).ifPresent(sessions -> abandon(origin, sessions.getFirst()));
        }
    }

    private synchronized void abandon(Origin origin, Session session) {
        if (remove(origin, session)) {
            presence.leave(session);
        }
    }

    private boolean remove(Origin origin, Session session) {
        Deque<Session> sessions = waiting.get(origin);
        if (sessions == null || !sessions.remove(session)) {
            return false;
        }
        if (sessions.isEmpty()) {
            waiting.remove(origin);
        }
        return true;
    }
}
