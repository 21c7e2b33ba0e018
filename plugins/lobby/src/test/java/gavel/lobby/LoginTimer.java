package gavel.lobby;

import io.nats.client.Connection;
import io.nats.client.Nats;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import net.minestom.server.MinecraftServer;
import net.minestom.server.command.builder.Command;
import net.minestom.server.command.builder.arguments.ArgumentType;
import net.minestom.server.event.Event;
import net.minestom.server.event.EventNode;
import net.minestom.server.event.player.AsyncPlayerPreLoginEvent;
import org.jspecify.annotations.Nullable;

/**
 * For the benchmark. Once it is given a NATS URL, it prints for each login how long Gavel's listener took, and how long
 * one request to a bare responder took from the same thread.
 */
final class LoginTimer {
    private static final AtomicInteger LOGINS = new AtomicInteger();
    private static final ThreadLocal<Started> STARTED = new ThreadLocal<>();
    private static volatile @Nullable Connection nats;

    private record Started(long roundTrip, long atNanos) {}

    private LoginTimer() {}

    /** Gavel's listener has the highest priority, so the nodes of the same priority that are added around it run around it. */
    static <T> T around(Supplier<T> enableGavel) {
        listen("before", () -> {
            // Whichever goes first also pays for waking the other processes, so they take turns.
            long roundTrip = LOGINS.incrementAndGet() % 2 == 0 ? roundTrip() : 0;
            STARTED.set(new Started(roundTrip, System.nanoTime()));
        });
        T gavel = enableGavel.get();
        listen("after", () -> {
            Started started = STARTED.get();
            long took = System.nanoTime() - started.atNanos();
            System.out.println("login: " + took + " " + (started.roundTrip() > 0 ? started.roundTrip() : roundTrip()));
        });
        Command command = new Command("time-logins");
        var url = ArgumentType.StringArray("url");
        command.addSyntax((sender, context) -> connect(context.get(url)[0]), url);
        MinecraftServer.getCommandManager().register(command);
        return gavel;
    }

    private static void listen(String name, Runnable action) {
        EventNode<Event> node = EventNode.all(name).setPriority(Integer.MAX_VALUE);
        node.addListener(
                AsyncPlayerPreLoginEvent.class,
                event -> Optional.ofNullable(nats).ifPresent(connected -> action.run()));
        MinecraftServer.getGlobalEventHandler().addChild(node);
    }

    private static void connect(String url) {
        try {
            nats = Nats.connect(url);
            System.out.println("timing logins");
        } catch (IOException | InterruptedException failure) {
            throw new IllegalStateException(failure);
        }
    }

    private static long roundTrip() {
        long start = System.nanoTime();
        Objects.requireNonNull(nats).request("bare", new byte[100]).join();
        return System.nanoTime() - start;
    }
}
