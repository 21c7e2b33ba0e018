package gavel.minestom;

import gavel.core.Core;
import gavel.core.player.Admission;
import gavel.core.player.Login;
import gavel.core.player.ProxyMark;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import net.minestom.server.MinecraftServer;
import net.minestom.server.entity.Player;
import net.minestom.server.event.Event;
import net.minestom.server.event.EventNode;
import net.minestom.server.event.player.AsyncPlayerConfigurationEvent;
import net.minestom.server.event.player.AsyncPlayerPreLoginEvent;
import net.minestom.server.event.player.PlayerDisconnectEvent;
import net.minestom.server.event.player.PlayerSpawnEvent;
import net.minestom.server.network.player.GameProfile;
import net.minestom.server.network.player.PlayerConnection;
import net.minestom.server.timer.TaskSchedule;

/** Lets players in, or does not. */
record LoginListener(Core core, Players players) {
    void register(EventNode<Event> events) {
        events.addListener(AsyncPlayerPreLoginEvent.class, this::onLogin);
        events.addListener(AsyncPlayerConfigurationEvent.class, this::onConfiguration);
        events.addListener(PlayerSpawnEvent.class, this::onSpawn);
        events.addListener(
                PlayerDisconnectEvent.class,
                event -> players.remove(event.getPlayer().getPlayerConnection()));
        MinecraftServer.getSchedulerManager()
                .buildTask(players::removeAbandoned)
                .repeat(TaskSchedule.seconds(5))
                .schedule();
    }

    /** This runs on a virtual thread of the connection's own, so it may wait. */
    private void onLogin(AsyncPlayerPreLoginEvent event) {
        PlayerConnection connection = event.getConnection();
        if (!connection.isOnline()) {
            return;
        }
        switch (decide(connection, event.getGameProfile())) {
            case Admission.Admitted admitted -> players.add(connection, admitted.session());
            case Admission.Refused refused -> connection.kick(Messages.read(refused.message()));
        }
    }

    /** Minestom would only log what a listener throws, and let the player in. */
    private Admission decide(PlayerConnection connection, GameProfile profile) {
        try {
            InetAddress address =
                    connection.getRemoteAddress() instanceof InetSocketAddress socket ? socket.getAddress() : null;
            String mark = profile.properties().stream()
                    .filter(property -> property.name().equals(ProxyMark.PROPERTY))
                    .map(GameProfile.Property::value)
                    .findFirst()
                    .orElse(null);
            return core.logins()
                    .admit(new Login(profile.uuid(), profile.name(), address, mark))
                    .join();
        } catch (RuntimeException | LinkageError fault) {
            return core.logins().tryAgain(profile.name(), fault.toString());
        }
    }

    /** Another listener's failure can keep ours from running, so the admission is looked for again. */
    private void onConfiguration(AsyncPlayerConfigurationEvent event) {
        Player player = event.getPlayer();
        if (players.sessionOf(player).isEmpty() && player.isOnline()) {
            player.kick(Messages.read(core.logins()
                    .tryAgain(player.getUsername(), "the login was never checked")
                    .message()));
        }
    }

    private void onSpawn(PlayerSpawnEvent event) {
        Player player = event.getPlayer();
        if (event.isFirstSpawn()) {
            players.sessionOf(player).ifPresent(session -> {
                core.presence().connected(session, players.wrap(player));
                core.presence().playing(session);
            });
        }
    }
}
