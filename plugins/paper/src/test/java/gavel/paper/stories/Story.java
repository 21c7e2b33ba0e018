package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.destroystokyo.paper.profile.PlayerProfile;
import gavel.api.GavelApi;
import gavel.client.protocol.Actor;
import gavel.client.protocol.Issue;
import gavel.client.protocol.Revoke;
import gavel.paper.GavelPaper;
import io.papermc.paper.chat.ChatRenderer;
import io.papermc.paper.event.player.AsyncChatEvent;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import net.kyori.adventure.chat.SignedMessage;
import net.kyori.adventure.text.Component;
import org.bukkit.Location;
import org.bukkit.event.Cancellable;
import org.bukkit.event.Event;
import org.bukkit.event.EventPriority;
import org.bukkit.event.Listener;
import org.bukkit.event.player.AsyncPlayerPreLoginEvent;
import org.bukkit.event.player.PlayerCommandPreprocessEvent;
import org.bukkit.event.player.PlayerJoinEvent;
import org.bukkit.plugin.Plugin;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.mockbukkit.mockbukkit.MockBukkit;

/** A fresh server for each test, with the steps that the stories share. */
@ExtendWith(Service.Shared.class)
abstract class Story {
    static final Actor MIRA = Actor.of("staff:mira", "Mira");

    final List<String> log = new CopyOnWriteArrayList<>();
    Service service;
    StoryServer server;
    FlatWorld world;
    Plugin plugin;
    Plugin otherPlugin;

    @BeforeEach
    void loadPlugin(Service shared) throws IOException {
        service = shared;
        server = MockBukkit.mock(new StoryServer());
        world = new FlatWorld("world");
        server.addWorld(world);
        otherPlugin = MockBukkit.createMockPlugin();
        plugin = server.getPluginManager().loadPlugin(GavelPaper.class);
        plugin.getPluginMeta().getPermissions().forEach(server.getPluginManager()::addPermission);
        plugin.getLogger().setFilter(entry -> !log.add(entry.getMessage()));
        configure("url: " + service.url());
    }

    @AfterEach
    void stopServer() {
        MockBukkit.unmock();
    }

    void configure(String... lines) throws IOException {
        Files.write(plugin.getDataFolder().toPath().resolve("config.yml"), List.of(lines));
    }

    void enable() {
        server.getPluginManager().enablePlugin(plugin);
    }

    void disable() {
        server.getPluginManager().disablePlugin(plugin);
    }

    GavelApi api() {
        return server.getServicesManager().load(GavelApi.class);
    }

    boolean wasLogged(String words) {
        return log.stream().anyMatch(line -> line.contains(words));
    }

    Visitor visitor(String name) {
        return new Visitor(server, name);
    }

    Location at(double x, double y, double z) {
        return new Location(world, x, y, z);
    }

    AsyncPlayerPreLoginEvent logIn(Visitor player) {
        return logIn(player, player.getPlayerProfile());
    }

    /** The raw address is a proxy's. */
    AsyncPlayerPreLoginEvent logIn(Visitor player, PlayerProfile profile) {
        return fire(new AsyncPlayerPreLoginEvent(
                player.getName(),
                player.ip,
                InetAddress.getLoopbackAddress(),
                player.getUniqueId(),
                false,
                profile,
                "",
                null));
    }

    /** The step after the login. */
    Visitor enter(Visitor player) {
        player.setLocation(at(0.5, 5, 0.5));
        server.getPlayerList().addPlayer(player);
        fire(new PlayerJoinEvent(player, Component.empty()));
        return player;
    }

    Visitor join(Visitor player) {
        assertEquals(AsyncPlayerPreLoginEvent.Result.ALLOWED, logIn(player).getLoginResult(), log::toString);
        return enter(player);
    }

    Visitor join(String name) {
        return join(visitor(name));
    }

    Visitor joinAsOperator(String name) {
        Visitor operator = join(name);
        operator.setOp(true);
        return operator;
    }

    Issue punishment(String type, Visitor player) {
        return new Issue(MIRA)
                .type(type)
                .player(player.getUniqueId().toString())
                .name(player.getName())
                .reason("griefing");
    }

    void issue(Issue issue) {
        service.client().issue(issue).join();
    }

    void punish(String type, Visitor player) {
        issue(punishment(type, player));
    }

    /** Returns once the server knows of it, and the player has been told. */
    void restrict(String type, Visitor player) {
        player.forgetMessages();
        punish(type, player);
        await(() -> api().active(player.getUniqueId(), type).isPresent() && player.timesTold("griefing") > 0);
    }

    void lift(String type, Visitor player) {
        service.client()
                .revoke(new Revoke(MIRA).type(type).player(player.getUniqueId().toString()))
                .join();
    }

    AsyncChatEvent chat(Visitor player) {
        Component words = Component.text("hello");
        return fire(new AsyncChatEvent(
                true,
                player,
                new HashSet<>(),
                ChatRenderer.defaultRenderer(),
                words,
                words,
                SignedMessage.system("hello", words)));
    }

    boolean mayType(Visitor player, String line) {
        return !fire(new PlayerCommandPreprocessEvent(player, line)).isCancelled();
    }

    <E extends Event> E fire(E event) {
        if (event.isAsynchronous()) {
            CompletableFuture.runAsync(event::callEvent, work -> new Thread(work).start())
                    .join();
        } else {
            event.callEvent();
        }
        return event;
    }

    void assertRefused(Event event) {
        assertTrue(((Cancellable) fire(event)).isCancelled(), event.getEventName());
    }

    /** Another plugin's listener. At the same priority, it runs after those registered before it. */
    <E extends Event> void listen(Class<E> type, EventPriority priority, Consumer<E> action) {
        server.getPluginManager()
                .registerEvent(
                        type,
                        new Listener() {},
                        priority,
                        (listener, event) -> action.accept(type.cast(event)),
                        otherPlugin);
    }

    void tick(int ticks) {
        server.getScheduler().performTicks(ticks);
    }

    /** Runs the server until the condition holds. */
    void await(BooleanSupplier condition) {
        Instant deadline = Instant.now().plusSeconds(20);
        while (!condition.getAsBoolean()) {
            assertTrue(Instant.now().isBefore(deadline), () -> "Waited in vain. The log: " + log);
            tick(1);
            LockSupport.parkNanos(Duration.ofMillis(2).toNanos());
        }
    }

    String awaitKick(Visitor player) {
        await(() -> player.kickScreen != null);
        return Visitor.plain(player.kickScreen);
    }

    static void assertContains(String text, String words) {
        assertTrue(text.contains(words), text);
    }

    static void assertDenied(AsyncPlayerPreLoginEvent login, String words) {
        assertNotEquals(AsyncPlayerPreLoginEvent.Result.ALLOWED, login.getLoginResult());
        assertContains(Visitor.plain(login.kickMessage()), words);
    }
}
