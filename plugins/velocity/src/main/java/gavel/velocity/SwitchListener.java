package gavel.velocity;

import com.velocitypowered.api.event.EventTask;
import com.velocitypowered.api.event.Subscribe;
import com.velocitypowered.api.event.player.ServerConnectedEvent;
import com.velocitypowered.api.event.player.ServerPreConnectEvent;
import com.velocitypowered.api.proxy.Player;
import com.velocitypowered.api.proxy.server.RegisteredServer;
import com.velocitypowered.api.util.GameProfile;
import gavel.core.Core;
import gavel.core.player.ProxyMark;
import gavel.core.player.Session;
import gavel.core.player.Switches;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps players off the servers that they are banned from, and confined ones on the server that holds them. */
record SwitchListener(Core core, Players players) {
    @Subscribe(priority = Priorities.LAST)
    @Nullable
    EventTask onConnect(ServerPreConnectEvent event) {
        Optional<RegisteredServer> wanted = event.getResult().getServer();
        if (wanted.isEmpty()) {
            return null;
        }
        event.setResult(ServerPreConnectEvent.ServerResult.denied());
        Player player = event.getPlayer();
        return players.sessionOf(player)
                .map(session -> decide(event, session, nameOf(wanted.get()))
                        .thenAccept(decision -> carryOut(event, session, wanted.get(), decision)))
                .map(EventTask::resumeWhenComplete)
                .orElse(null);
    }

    /** One who has just logged in, or was kicked from a server, has nowhere to stay, and is offered the fallbacks. */
    private CompletableFuture<Switches.Decision> decide(ServerPreConnectEvent event, Session session, String wanted) {
        Player player = event.getPlayer();
        if (player.getCurrentServer().isPresent()) {
            return core.switches().change(session, wanted);
        }
        String left = event.getPreviousServer() == null ? null : nameOf(event.getPreviousServer());
        List<String> all = Stream.concat(
                        Stream.of(wanted), players.fallbacks(player).filter(server -> !server.equals(left)))
                .distinct()
                .toList();
        return core.switches().firstAllowed(session, all);
    }

    private void carryOut(
            ServerPreConnectEvent event, Session session, RegisteredServer wanted, Switches.Decision decision) {
        Player player = event.getPlayer();
        if (decision instanceof Switches.Go go) {
            mark(player, core.switches().markFor(go.server()));
            // Another plugin may send players to a server that it never registered.
            event.setResult(ServerPreConnectEvent.ServerResult.allowed(
                    go.server().equals(nameOf(wanted))
                            ? wanted
                            : players.server(go.server()).orElseThrow()));
            Optional.ofNullable(go.message())
                    .ifPresent(message -> core.switches().tell(session, message));
        } else if (decision instanceof Switches.Refuse refusal) {
            // A denied connection tells the client nothing, and one with no server would hang.
            if (player.getCurrentServer().isPresent()) {
                player.sendMessage(Messages.read(refusal.message()));
            } else {
                player.disconnect(Messages.read(refusal.message()));
            }
        }
    }

    private static void mark(Player player, ProxyMark mark) {
        Stream<GameProfile.Property> others = player.getGameProfileProperties().stream()
                .filter(property -> !property.getName().equals(ProxyMark.PROPERTY));
        player.setGameProfileProperties(
                Stream.concat(others, Stream.of(new GameProfile.Property(ProxyMark.PROPERTY, mark.value(), "")))
                        .toList());
    }

    @Subscribe
    void onConnected(ServerConnectedEvent event) {
        players.sessionOf(event.getPlayer())
                .ifPresent(session -> core.switches().arrived(session, nameOf(event.getServer())));
    }

    private static String nameOf(RegisteredServer server) {
        return server.getServerInfo().getName();
    }
}
