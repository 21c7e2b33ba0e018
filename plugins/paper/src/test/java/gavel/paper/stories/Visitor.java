package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.destroystokyo.paper.event.player.PlayerConnectionCloseEvent;
import io.papermc.paper.entity.TeleportFlag;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import net.kyori.adventure.text.Component;
import net.kyori.adventure.text.serializer.plain.PlainTextComponentSerializer;
import org.bukkit.Bukkit;
import org.bukkit.Location;
import org.bukkit.event.player.PlayerKickEvent;
import org.bukkit.event.player.PlayerTeleportEvent;
import org.mockbukkit.mockbukkit.ServerMock;
import org.mockbukkit.mockbukkit.entity.PlayerMock;

/** A player with a name and an address that no other test uses, who remembers what they were shown. */
@SuppressWarnings({"unchecked", "removal", "deprecation"}) // These are about MockBukkit's own methods.
final class Visitor extends PlayerMock {
    private static final AtomicInteger COUNT = new AtomicInteger();

    InetAddress ip;
    Component kickScreen;
    private final List<String> lines = new CopyOnWriteArrayList<>();

    Visitor(ServerMock server, String name) {
        this(server, name, COUNT.incrementAndGet());
    }

    private Visitor(ServerMock server, String name, int number) {
        super(server, name + number, offlineId(name + number));
        ip = new InetSocketAddress("2001:db8:" + number + "::1", 0).getAddress();
    }

    /** The same player on a new connection. */
    Visitor(ServerMock server, Visitor earlier) {
        super(server, earlier.getName(), earlier.getUniqueId());
        ip = earlier.ip;
    }

    private static UUID offlineId(String name) {
        return UUID.nameUUIDFromBytes(("OfflinePlayer:" + name).getBytes(StandardCharsets.UTF_8));
    }

    static String plain(Component text) {
        return PlainTextComponentSerializer.plainText().serialize(text);
    }

    long timesTold(String words) {
        return lines.stream().filter(line -> line.contains(words)).count();
    }

    void forgetMessages() {
        lines.clear();
    }

    @Override
    public void sendMessage(Component message) {
        lines.add(plain(message));
    }

    @Override
    public InetSocketAddress getAddress() {
        return new InetSocketAddress(ip, 50000);
    }

    /** MockBukkit lacks this. */
    @Override
    public CompletableFuture<Boolean> teleportAsync(
            Location place, PlayerTeleportEvent.TeleportCause cause, TeleportFlag... flags) {
        return CompletableFuture.completedFuture(teleport(place, cause, flags));
    }

    /** MockBukkit's kick cannot be cancelled and fires no quit event, unlike Paper's. */
    @Override
    public void kick(Component message, PlayerKickEvent.Cause cause) {
        assertTrue(Bukkit.isPrimaryThread());
        if (isOnline() && new PlayerKickEvent(this, message, Component.empty(), cause).callEvent()) {
            kickScreen = message;
            quit();
        }
    }

    void quit() {
        disconnect();
        closeConnection();
    }

    void closeConnection() {
        new PlayerConnectionCloseEvent(getUniqueId(), getName(), ip, false).callEvent();
    }
}
