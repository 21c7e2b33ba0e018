package gavel.minestom;

import gavel.core.command.Commands;
import gavel.core.player.Sender;
import java.util.function.Function;
import net.minestom.server.MinecraftServer;
import net.minestom.server.command.CommandManager;
import net.minestom.server.command.CommandSender;
import net.minestom.server.command.builder.Command;
import net.minestom.server.command.builder.CommandExecutor;
import net.minestom.server.command.builder.arguments.ArgumentType;
import net.minestom.server.command.builder.suggestion.SuggestionEntry;
import net.minestom.server.entity.Player;

/** One of the core's commands, which reads its own arguments. */
final class GavelCommand extends Command {
    private GavelCommand(String label, Commands commands, Players players) {
        super(label);
        Function<CommandSender, Sender> wrap =
                sender -> sender instanceof Player player ? players.wrap(player) : new Console(sender);
        // With no line, Minestom asks whether to list the command. One that is typed runs, to say what is missing.
        setCondition((sender, line) -> line != null || commands.isOpenTo(wrap.apply(sender), label));

        CommandExecutor run =
                (sender, context) -> commands.run(wrap.apply(sender), label, arguments(context.getInput()));
        var rest = ArgumentType.StringArray("arguments")
                .setSuggestionCallback((sender, context, suggestion) -> commands.complete(
                                wrap.apply(sender), label, arguments(context.getInput()))
                        .forEach(word -> suggestion.addEntry(new SuggestionEntry(word))));
        setDefaultExecutor(run);
        addSyntax(run, rest);
    }

    /** A name that the server has taken stays the server's. */
    static void registerAll(Commands commands, Players players) {
        CommandManager manager = MinecraftServer.getCommandManager();
        commands.labels().stream()
                .filter(label -> !manager.commandExists(label))
                .forEach(label -> manager.register(new GavelCommand(label, commands, players)));
    }

    /** Minestom ends a line that ends in a space with NUL. */
    private static String arguments(String line) {
        return line.replace("\0", "").replaceFirst("^\\S*\\s?", "");
    }
}
