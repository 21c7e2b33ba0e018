package gavel.paper.stories;

import java.util.ArrayList;
import java.util.List;
import org.bukkit.command.Command;
import org.bukkit.command.CommandSender;

/** A command of the game's or of another plugin's. */
final class OtherCommand extends Command {
    OtherCommand(String name, String... aliases) {
        super(name, "", "", new ArrayList<>(List.of(aliases)));
    }

    @Override
    public boolean execute(CommandSender sender, String label, String[] arguments) {
        return true;
    }
}
