package gavel.velocity;

import com.velocitypowered.api.command.CommandSource;
import gavel.core.player.ConsoleSender;

/** The proxy's console, or a source that another plugin made. */
record Console(CommandSource source) implements ConsoleSender {
    @Override
    public boolean hasPermission(String permission) {
        return source.hasPermission(permission);
    }

    @Override
    public void send(String message) {
        source.sendMessage(Messages.read(message));
    }
}
