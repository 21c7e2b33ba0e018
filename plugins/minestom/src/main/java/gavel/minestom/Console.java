package gavel.minestom;

import gavel.core.player.ConsoleSender;
import net.minestom.server.command.CommandSender;

/** The server's console, or its own code. */
record Console(CommandSender sender) implements ConsoleSender {
    @Override
    public boolean hasPermission(String permission) {
        return true;
    }

    @Override
    public void send(String message) {
        sender.sendMessage(Messages.read(message));
    }
}
