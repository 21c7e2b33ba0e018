package gavel.velocity;

import com.velocitypowered.api.command.CommandSource;
import com.velocitypowered.api.proxy.ConnectionRequestBuilder;
import com.velocitypowered.api.proxy.Player;
import com.velocitypowered.api.proxy.ProxyServer;
import com.velocitypowered.api.proxy.server.RegisteredServer;
import gavel.client.protocol.Punishment;
import gavel.core.Core;
import gavel.core.player.Sender;
import gavel.core.player.Session;
import gavel.core.player.Switches;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The session of each player who was admitted, and where they can be sent. */
final class Players {
    private static final int MOST_TRIES = 12;

    private final ProxyServer proxy;
    private final Core core;
    private final Map<Player, Session> sessions = new ConcurrentHashMap<>();

    Players(ProxyServer proxy, Core core) {
        this.proxy = proxy;
        this.core = core;
    }

    void add(Player player, Session session) {
        sessions.put(player, session);
    }

    Optional<Session> sessionOf(Player player) {
        return Optional.ofNullable(sessions.get(player));
    }

    void remove(Player player) {
        Optional.ofNullable(sessions.remove(player)).ifPresent(core.presence()::leave);
    }

    /** For one who left while their login was being checked. */
    void removeAbandoned() {
        sessions.keySet().stream().filter(player -> !player.isActive()).forEach(this::remove);
    }

    Sender wrap(CommandSource source) {
        return source instanceof Player player ? new VelocityPlayer(player, this) : new Console(source);
    }

    Optional<RegisteredServer> server(String name) {
        return proxy.getServer(name);
    }

    /** Only servers that the operator sends players to anyway, since any other may be for staff alone. */
    Stream<String> fallbacks(Player player) {
        String host = player.getVirtualHost()
                .map(address -> address.getHostString().toLowerCase(Locale.ROOT))
                .orElse("");
        List<String> forced = proxy.getConfiguration().getForcedHosts().getOrDefault(host, List.of());
        return Stream.concat(forced.stream(), proxy.getConfiguration().getAttemptConnectionOrder().stream())
                .flatMap(name -> server(name).stream())
                .map(server -> server.getServerInfo().getName())
                .distinct();
    }

    /** Moves the player to a server that they may use. If there is none, or the move fails, they are disconnected. */
    void evict(Player player, Punishment punishment, String message) {
        sessionOf(player)
                .ifPresent(session -> moveAway(player, session, punishment, MOST_TRIES)
                        .whenComplete((moved, failure) -> {
                            if (failure == null && moved) {
                                core.switches().tell(session, message);
                            } else {
                                player.disconnect(Messages.read(message));
                            }
                        }));
    }

    private CompletableFuture<Boolean> moveAway(Player player, Session session, Punishment punishment, int triesLeft) {
        List<String> elsewhere = fallbacks(player)
                .filter(server -> !core.switches().covers(punishment, server))
                .toList();
        return core.switches().firstAllowed(session, elsewhere).thenCompose(decision -> {
            if (!(decision instanceof Switches.Go go)) {
                return CompletableFuture.completedFuture(false);
            }
            return player.createConnectionRequest(server(go.server()).orElseThrow())
                    .connect()
                    .thenCompose(result -> result.getStatus() == ConnectionRequestBuilder.Status.CONNECTION_IN_PROGRESS
                                    && triesLeft > 0
                            ? afterSwitch(player, session, punishment, triesLeft - 1)
                            : CompletableFuture.completedFuture(isClear(player, punishment)));
        });
    }

    /** The player was switching servers already, and that may take them far enough. */
    private CompletableFuture<Boolean> afterSwitch(
            Player player, Session session, Punishment punishment, int triesLeft) {
        return CompletableFuture.supplyAsync(
                        () -> isClear(player, punishment),
                        CompletableFuture.delayedExecutor(250, TimeUnit.MILLISECONDS))
                .thenCompose(isClear -> isClear
                        ? CompletableFuture.completedFuture(true)
                        : moveAway(player, session, punishment, triesLeft));
    }

    private boolean isClear(Player player, Punishment punishment) {
        return player.getCurrentServer()
                .filter(server -> !core.switches()
                        .covers(punishment, server.getServerInfo().getName()))
                .isPresent();
    }
}
