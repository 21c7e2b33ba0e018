package gavel.velocity;

import com.velocitypowered.api.command.SimpleCommand;
import gavel.core.command.Commands;
import java.util.List;

/** One of the core's commands, which reads its own arguments. */
record GavelCommand(String label, Commands commands, Players players) implements SimpleCommand {
    @Override
    public void execute(Invocation invocation) {
        commands.run(players.wrap(invocation.source()), label, String.join(" ", invocation.arguments()));
    }

    @Override
    public List<String> suggest(Invocation invocation) {
        return commands.complete(players.wrap(invocation.source()), label, String.join(" ", invocation.arguments()));
    }
}
