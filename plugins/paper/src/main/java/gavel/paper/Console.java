package gavel.paper;

import gavel.core.player.ConsoleSender;
import gavel.core.player.Sender;
import java.util.List;
import java.util.Optional;
import org.bukkit.Bukkit;
import org.bukkit.command.CommandSender;
import org.bukkit.command.ConsoleCommandSender;
import org.bukkit.command.RemoteConsoleCommandSender;

/** The server's console, or a remote one, with everywhere that its messages go. */
record Console(List<CommandSender> readers) implements ConsoleSender {
    /** Empty for all else, so that a command block or an entity never acts with a console's rights. */
    static Optional<Sender> of(CommandSender sender) {
        return switch (sender) {
            case ConsoleCommandSender local -> Optional.of(new Console(List.of(local)));
            // RCON replies as soon as the command returns, which is before Gavel answers.
            case RemoteConsoleCommandSender remote ->
                Optional.of(new Console(List.of(remote, Bukkit.getConsoleSender())));
            default -> Optional.empty();
        };
    }

    @Override
    public boolean hasPermission(String permission) {
        return true;
    }

    @Override
    public void send(String message) {
        readers.forEach(reader -> reader.sendMessage(Messages.read(message)));
    }
}
