package gavel.minestom;

import gavel.core.Core;
import gavel.core.player.Session;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import net.minestom.server.entity.Player;
import net.minestom.server.network.player.PlayerConnection;

/** The session of each connection that was admitted. */
final class Players {
    private final Core core;
    private final Access access;
    private final Map<PlayerConnection, Session> sessions = new ConcurrentHashMap<>();

    Players(Core core, Access access) {
        this.core = core;
        this.access = access;
    }

    void add(PlayerConnection connection, Session session) {
        sessions.put(connection, session);
    }

    Optional<Session> sessionOf(Player player) {
        return Optional.ofNullable(sessions.get(player.getPlayerConnection()));
    }

    void remove(PlayerConnection connection) {
        Optional.ofNullable(sessions.remove(connection)).ifPresent(core.presence()::leave);
    }

    /** Minestom has no event for a connection that ends before it has a player. */
    void removeAbandoned() {
        sessions.keySet().stream()
                .filter(connection -> !connection.isOnline() && connection.getPlayer() == null)
                .forEach(this::remove);
    }

    MinestomPlayer wrap(Player player) {
        return new MinestomPlayer(player, access, () -> enforceConfinement(player));
    }

    void enforceConfinement(Player player) {
        sessionOf(player)
                .filter(session ->
                        player.getInstance() != null && core.confinement().concerns(session))
                .ifPresent(session -> core.confinement().enforce(session, new PlayerBody(player)));
    }
}
