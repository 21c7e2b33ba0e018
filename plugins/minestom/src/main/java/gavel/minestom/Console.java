package gavel.minestom;

import gavel.core.player.Sender;
import java.util.Optional;
import java.util.UUID;
import net.minestom.server.command.CommandSender;

/** The server's console, or its own code. */
record Console(CommandSender sender) implements Sender {
    @Override
    public Optional<UUID> playerId() {
        return Optional.empty();
    }

    @Override
    public String name() {
        return "Console";
    }

    @Override
    public boolean hasPermission(String permission) {
        return true;
    }

    @Override
    public void send(String message) {
        sender.sendMessage(Messages.read(message));
    }

    @Override
    public boolean canSee(UUID player) {
        return true;
    }
}
