package gavel.velocity;

import com.velocitypowered.api.command.CommandMeta;
import com.velocitypowered.api.event.Subscribe;
import com.velocitypowered.api.event.command.CommandExecuteEvent;
import com.velocitypowered.api.event.command.PlayerAvailableCommandsEvent;
import com.velocitypowered.api.proxy.Player;
import com.velocitypowered.api.proxy.ProxyServer;
import gavel.core.Core;
import gavel.core.command.Commands;
import gavel.core.player.Sender;
import java.util.Collection;
import java.util.List;

/** Applies mutes and confinement to the proxy's own commands. The rest is the backend's, since denying signed chat here would disconnect the player. */
record CommandListener(ProxyServer proxy, Core core, Players players) {
    @Subscribe(priority = Priorities.LAST)
    void onCommand(CommandExecuteEvent event) {
        if (!(event.getCommandSource() instanceof Player player)
                || !event.getResult().isAllowed()) {
            return;
        }
        String line = event.getResult().getCommand().orElse(event.getCommand());
        if (Commands.belongsToBackend(line)) {
            event.setResult(CommandExecuteEvent.CommandResult.forwardToServer());
        } else if (proxy.getCommandManager().hasCommand(line.strip().split("\\s", 2)[0], player)) {
            players.sessionOf(player)
                    .flatMap(session -> core.speech().refuseCommand(session, line, this::aliasesOf))
                    .ifPresent(message -> {
                        event.setResult(CommandExecuteEvent.CommandResult.denied());
                        player.sendMessage(Messages.read(message));
                    });
        }
    }

    private Collection<String> aliasesOf(String label) {
        CommandMeta meta = proxy.getCommandManager().getCommandMeta(label);
        return meta == null ? List.of() : meta.getAliases();
    }

    /** The commands run for everyone, so that a backend's own /ban never runs in their place. They are only hidden. */
    @Subscribe
    void onCommandList(PlayerAvailableCommandsEvent event) {
        Sender sender = players.wrap(event.getPlayer());
        core.commands().labels().stream()
                .filter(label -> !core.commands().isOpenTo(sender, label))
                .forEach(event.getRootNode()::removeChildByName);
    }
}
