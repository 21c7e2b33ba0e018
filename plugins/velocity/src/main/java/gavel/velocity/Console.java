package gavel.velocity;

import com.velocitypowered.api.command.CommandSource;
import gavel.core.player.Sender;
import java.util.Optional;
import java.util.UUID;

/** The proxy's console, or a source that another plugin made. */
record Console(CommandSource source) implements Sender {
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
        return source.hasPermission(permission);
    }

    @Override
    public void send(String message) {
        source.sendMessage(Messages.read(message));
    }

    @Override
    public boolean canSee(UUID player) {
        return true;
    }
}
