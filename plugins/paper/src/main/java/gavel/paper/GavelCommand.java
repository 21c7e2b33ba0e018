package gavel.paper;

import gavel.core.command.Commands;
import gavel.core.player.Sender;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.bukkit.command.Command;
import org.bukkit.command.CommandSender;
import org.bukkit.entity.Player;

/** One of the core's labels, as a Bukkit command. */
final class GavelCommand extends Command {
    private final Commands commands;
    private final Players players;

    GavelCommand(String label, Commands commands, Players players) {
        super(label, "One of Gavel's commands. /gavel lists them.", "/" + label, List.of());
        this.commands = commands;
        this.players = players;
    }

    @Override
    public boolean execute(CommandSender source, String typedLabel, String[] arguments) {
        senderOf(source)
                .ifPresentOrElse(
                        sender -> commands.run(sender, getName(), String.join(" ", arguments)),
                        () -> source.sendMessage(source.getServer().permissionMessage()));
        return true;
    }

    @Override
    public List<String> tabComplete(CommandSender source, String typedLabel, String[] arguments) {
        // Listeners of the server's completion event may change the list.
        List<String> suggestions = new ArrayList<>();
        senderOf(source)
                .ifPresent(sender ->
                        suggestions.addAll(commands.complete(sender, getName(), String.join(" ", arguments))));
        return suggestions;
    }

    /** A player is sent their commands before they join, so this cannot ask for a session. */
    @Override
    public boolean testPermissionSilent(CommandSender source) {
        Optional<Sender> sender =
                source instanceof Player player ? Optional.of(players.wrap(player)) : Console.of(source);
        return sender.filter(found -> commands.isOpenTo(found, getName())).isPresent();
    }

    private Optional<? extends Sender> senderOf(CommandSender source) {
        return source instanceof Player player
                ? players.find(player).filter(joined -> joined.session().isPresent())
                : Console.of(source);
    }
}
