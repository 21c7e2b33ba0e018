package gavel.story;

import com.google.inject.Inject;
import com.velocitypowered.api.command.CommandManager;
import com.velocitypowered.api.command.RawCommand;
import com.velocitypowered.api.event.ResultedEvent;
import com.velocitypowered.api.event.Subscribe;
import com.velocitypowered.api.event.connection.LoginEvent;
import com.velocitypowered.api.event.permission.PermissionsSetupEvent;
import com.velocitypowered.api.event.proxy.ProxyInitializeEvent;
import com.velocitypowered.api.permission.Tristate;
import com.velocitypowered.api.plugin.PluginContainer;
import com.velocitypowered.api.proxy.Player;
import com.velocitypowered.api.proxy.ProxyServer;
import gavel.api.GavelApi;
import gavel.client.protocol.Punishment;
import gavel.velocity.GavelVelocity;
import gavel.velocity.event.PunishmentExpiredEvent;
import gavel.velocity.event.PunishmentIssuedEvent;
import gavel.velocity.event.PunishmentRevokedEvent;
import gavel.velocity.event.StateChangedEvent;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import net.kyori.adventure.text.Component;

/** The other plugins on the proxy in the end-to-end tests: permissions, a chat command, and a user of Gavel's API. */
public final class StoryPlugin {
    private final ProxyServer proxy;

    @Inject
    StoryPlugin(ProxyServer proxy) {
        this.proxy = proxy;
    }

    @Subscribe
    void onStart(ProxyInitializeEvent event) {
        GavelApi gavel = proxy.getPluginManager()
                .getPlugin("gavel")
                .flatMap(PluginContainer::getInstance)
                .map(GavelVelocity.class::cast)
                .orElseThrow()
                .api();
        CommandManager commands = proxy.getCommandManager();
        commands.register(
                commands.metaBuilder("shout").aliases("yell").plugin(this).build(),
                (RawCommand) call -> proxy.sendMessage(Component.text("shouted: " + call.arguments())));
        commands.register(commands.metaBuilder("ask").plugin(this).build(), (RawCommand) call -> {
            UUID id = proxy.getPlayer(call.arguments()).orElseThrow().getUniqueId();
            String reason = gavel.active(id, "mute").map(Punishment::reason).orElse("none");
            System.out.println("api: " + call.arguments() + " " + gavel.isMuted(id) + " " + gavel.isFrozen(id) + " "
                    + gavel.isJailed(id) + " " + reason);
        });
    }

    /** The tests write each player's permissions to a file, as patterns. */
    @Subscribe
    void onPermissions(PermissionsSetupEvent event) throws IOException {
        if (event.getSubject() instanceof Player player) {
            Path file = Path.of(System.getProperty("permissions"), player.getUsername());
            List<String> granted = Files.exists(file) ? Files.readAllLines(file) : List.of();
            event.setProvider(subject ->
                    permission -> granted.stream().anyMatch(permission::matches) ? Tristate.TRUE : Tristate.UNDEFINED);
        }
    }

    @Subscribe
    void onLogin(LoginEvent event) {
        if (event.getPlayer().getUsername().equals("Unlisted")) {
            event.setResult(ResultedEvent.ComponentResult.denied(Component.text("You are not on the list.")));
        }
    }

    @Subscribe
    void onIssued(PunishmentIssuedEvent event) {
        System.out.println("issued: " + event.punishment().number());
    }

    @Subscribe
    void onRevoked(PunishmentRevokedEvent event) {
        System.out.println("revoked: " + event.punishment().number());
    }

    @Subscribe
    void onExpired(PunishmentExpiredEvent event) {
        System.out.println("expired: " + event.punishment().number());
    }

    @Subscribe
    void onStateChanged(StateChangedEvent event) {
        System.out.println("state: " + event.player() + " " + event.type() + " " + event.enabled());
    }
}
