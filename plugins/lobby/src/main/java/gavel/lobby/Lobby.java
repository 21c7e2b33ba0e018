package gavel.lobby;

import gavel.minestom.GavelMinestom;
import java.nio.file.Path;
import net.minestom.server.Auth;
import net.minestom.server.MinecraftServer;
import net.minestom.server.command.builder.Command;
import net.minestom.server.command.builder.arguments.ArgumentType;
import net.minestom.server.coordinate.Pos;
import net.minestom.server.entity.Player;
import net.minestom.server.event.player.AsyncPlayerConfigurationEvent;
import net.minestom.server.event.player.AsyncPlayerPreLoginEvent;
import net.minestom.server.instance.InstanceContainer;
import net.minestom.server.instance.LightingChunk;
import net.minestom.server.instance.block.Block;
import net.minestom.server.network.player.PlayerSocketConnection;

/** A flat world on loopback, in offline mode, where everyone is staff. The arguments are a data folder and a port. */
public final class Lobby {
    private static final Pos SPAWN = new Pos(0.5, 40, 0.5);

    private Lobby() {}

    public static void main(String[] arguments) {
        MinecraftServer server = create(new Auth.Offline());
        GavelMinestom.enable(Path.of(arguments[0]), (player, permission) -> !permission.equals("gavel.punish.bypass"));
        server.start("127.0.0.1", Integer.parseInt(arguments[1]));
        System.out.println("The lobby is ready. Join 127.0.0.1:" + arguments[1] + " with Minecraft "
                + MinecraftServer.VERSION_NAME + ", and type /gavel.");
    }

    /** The server without Gavel. */
    static MinecraftServer create(Auth auth) {
        MinecraftServer server = MinecraftServer.init(auth);
        InstanceContainer world = MinecraftServer.getInstanceManager().createInstanceContainer();
        world.setChunkSupplier(LightingChunk::new);
        world.setGenerator(unit -> unit.modifier().fillHeight(0, SPAWN.blockY(), Block.GRASS_BLOCK));
        MinecraftServer.getGlobalEventHandler().addListener(AsyncPlayerConfigurationEvent.class, event -> {
            event.setSpawningInstance(world);
            event.getPlayer().setRespawnPoint(SPAWN);
        });
        // Minestom notes the profile only after it has sent its answer, and a client on loopback can be quicker.
        MinecraftServer.getGlobalEventHandler()
                .addListener(
                        AsyncPlayerPreLoginEvent.class,
                        event -> ((PlayerSocketConnection) event.getConnection())
                                .UNSAFE_setProfile(event.getGameProfile()));
        MinecraftServer.getCommandManager().register(privateMessage());
        return server;
    }

    private static Command privateMessage() {
        Command command = new Command("msg", "tell", "psst");
        var name = ArgumentType.Word("player");
        var words = ArgumentType.StringArray("message");
        command.addSyntax(
                (sender, context) -> {
                    Player recipient =
                            MinecraftServer.getConnectionManager().getOnlinePlayerByUsername(context.get(name));
                    if (recipient != null && sender instanceof Player player) {
                        recipient.sendMessage(
                                player.getUsername() + " whispers: " + String.join(" ", context.get(words)));
                    }
                },
                name,
                words);
        return command;
    }
}
