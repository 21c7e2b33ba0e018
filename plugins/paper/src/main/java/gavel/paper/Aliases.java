package gavel.paper;

import java.util.List;
import java.util.stream.Stream;
import org.bukkit.Server;
import org.bukkit.command.Command;

/** What else the command behind a label is called. */
record Aliases(Server server) {
    List<String> inCommandMap(String label) {
        Command command = server.getCommandMap().getCommand(label);
        return command == null
                ? List.of()
                : Stream.concat(Stream.of(command.getName()), command.getAliases().stream())
                        .toList();
    }

    /** Also the commands that an alias in the server's commands.yml runs, since they fire no event of their own. */
    List<String> withServerAliases(String label) {
        Stream<String> targets = server.getCommandAliases().entrySet().stream()
                .filter(alias -> alias.getKey().equalsIgnoreCase(label))
                .flatMap(alias -> Stream.of(alias.getValue()))
                .map(line -> line.strip().split(" ", 2)[0]);
        return Stream.concat(Stream.of(label), targets)
                .flatMap(name -> Stream.concat(Stream.of(name), inCommandMap(name).stream()))
                .toList();
    }
}
