package gavel.minestom;

import gavel.api.GavelApi;
import gavel.core.Core;
import java.nio.file.Path;
import net.minestom.server.MinecraftServer;
import net.minestom.server.event.Event;
import net.minestom.server.event.EventNode;

/**
 * Enforces Gavel's punishments on a Minestom server, and gives staff their commands.
 *
 * <pre>{@code
 * MinecraftServer server = MinecraftServer.init();
 * GavelApi gavel = GavelMinestom.enable(Path.of("gavel"), (player, permission) -> isStaff(player, permission));
 * server.start("0.0.0.0", 25565);
 * }</pre>
 */
public final class GavelMinestom {
    private GavelMinestom() {}

    /**
     * Call it once, between {@code MinecraftServer.init} and {@code start}. It stops when the server does.
     *
     * @param dataFolder where {@code config.yml}, {@code messages.yml} and the jail are kept
     */
    public static GavelApi enable(Path dataFolder, Access access) {
        Core core = new Core(new MinestomPlatform(dataFolder));
        Players players = new Players(core, access);

        // The last word, so that no other listener can undo a refusal.
        EventNode<Event> events = EventNode.all("gavel").setPriority(Integer.MAX_VALUE);
        new LoginListener(core, players).register(events);
        new SpeechListener(core, players).register(events);
        new ConfinementListener(core, players).register(events);
        MinecraftServer.getGlobalEventHandler().addChild(events);

        GavelCommand.registerAll(core.commands(), players);
        MinecraftServer.getSchedulerManager().buildShutdownTask(core::close);
        return core.api();
    }
}
