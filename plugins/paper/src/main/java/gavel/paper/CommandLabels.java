package gavel.paper;

import gavel.core.command.Commands;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.bukkit.command.Command;
import org.bukkit.command.CommandMap;

/** Takes Gavel's labels in the server's command map. What had one before keeps its long form, such as /minecraft:ban. */
final class CommandLabels {
    private static final String NAMESPACE = "gavel";

    private final CommandMap map;
    private final List<GavelCommand> own;
    private final Map<String, Command> displaced = new HashMap<>();

    CommandLabels(CommandMap map, Commands commands, Players players) {
        this.map = map;
        this.own = commands.labels().stream()
                .map(label -> new GavelCommand(label, commands, players))
                .toList();
    }

    void register() {
        for (GavelCommand command : own) {
            Optional.ofNullable(map.getKnownCommands().remove(command.getName()))
                    .ifPresent(earlier -> displaced.put(command.getName(), earlier));
            map.register(NAMESPACE, command);
        }
    }

    /** The server does not do this for a plugin that is disabled. */
    void unregister() {
        for (GavelCommand command : own) {
            map.getKnownCommands().remove(command.getName());
            map.getKnownCommands().remove(NAMESPACE + ":" + command.getName());
        }
        displaced.forEach(map.getKnownCommands()::put);
    }
}
