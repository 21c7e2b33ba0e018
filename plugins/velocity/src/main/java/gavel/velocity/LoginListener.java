package gavel.velocity;

import com.velocitypowered.api.event.EventTask;
import com.velocitypowered.api.event.ResultedEvent;
import com.velocitypowered.api.event.Subscribe;
import com.velocitypowered.api.event.connection.DisconnectEvent;
import com.velocitypowered.api.event.connection.LoginEvent;
import com.velocitypowered.api.event.connection.PostLoginEvent;
import com.velocitypowered.api.event.player.ServerPostConnectEvent;
import com.velocitypowered.api.proxy.Player;
import gavel.core.Core;
import gavel.core.player.Admission;
import gavel.core.player.Login;
import org.jspecify.annotations.Nullable;

/** Lets players onto the network, or does not. */
record LoginListener(Core core, Players players) {
    /** Velocity only logs a handler that fails, so the login is refused first and allowed again on Gavel's yes. */
    @Subscribe(priority = Priorities.LAST)
    @Nullable
    EventTask onLogin(LoginEvent event) {
        if (!event.getResult().isAllowed()) {
            return null;
        }
        deny(event, core.tryAgainMessage());
        Player player = event.getPlayer();
        Login login = new Login(
                player.getUniqueId(),
                player.getUsername(),
                player.getRemoteAddress().getAddress(),
                null);
        return EventTask.resumeWhenComplete(core.logins().admit(login).thenAccept(admission -> {
            if (admission instanceof Admission.Admitted admitted) {
                players.add(player, admitted.session());
                event.setResult(ResultedEvent.ComponentResult.allowed());
            } else if (admission instanceof Admission.Refused refused) {
                deny(event, refused.message());
            }
        }));
    }

    private static void deny(LoginEvent event, String message) {
        event.setResult(ResultedEvent.ComponentResult.denied(Messages.read(message)));
    }

    @Subscribe(priority = Short.MAX_VALUE)
    void onLoggedIn(PostLoginEvent event) {
        Player player = event.getPlayer();
        players.sessionOf(player)
                .ifPresentOrElse(
                        session -> core.presence().connected(session, new VelocityPlayer(player, players)),
                        () -> player.disconnect(Messages.read(core.logins()
                                .tryAgain(player.getUsername(), "another plugin overruled a refusal")
                                .message())));
    }

    @Subscribe
    void onJoined(ServerPostConnectEvent event) {
        players.sessionOf(event.getPlayer()).ifPresent(core.presence()::playing);
    }

    @Subscribe
    void onLeft(DisconnectEvent event) {
        players.remove(event.getPlayer());
    }
}
