package gavel.paper;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.bukkit.entity.Player;
import org.bukkit.event.Cancellable;
import org.bukkit.event.Event;
import org.bukkit.event.EventPriority;
import org.bukkit.event.Listener;
import org.bukkit.plugin.EventExecutor;
import org.bukkit.plugin.Plugin;

/** Cancels events whatever other plugins do: first, so that they see it, and last, in case one of them undid it. */
record Veto(Plugin plugin) implements Listener {
    <E extends Event & Cancellable> void when(Class<E> type, Predicate<E> isRefused) {
        for (EventPriority priority : List.of(EventPriority.LOWEST, EventPriority.HIGHEST)) {
            listen(type, priority, event -> {
                if (isRefused.test(event)) {
                    event.setCancelled(true);
                }
            });
        }
    }

    /** The same, and the player is told why, once. */
    <E extends Event & Cancellable> void explained(
            Class<E> type, Function<E, Player> playerOf, Function<E, Optional<String>> refusalOf) {
        listen(
                type,
                EventPriority.LOWEST,
                event -> refusalOf.apply(event).ifPresent(refusal -> event.setCancelled(true)));
        listen(
                type,
                EventPriority.HIGHEST,
                event -> refusalOf.apply(event).ifPresent(refusal -> {
                    event.setCancelled(true);
                    playerOf.apply(event).sendMessage(Messages.read(refusal));
                }));
    }

    private <E extends Event> void listen(Class<E> type, EventPriority priority, Consumer<E> action) {
        EventExecutor executor = (listener, event) -> {
            // Related kinds of event share one list of listeners.
            if (type.isInstance(event)) {
                action.accept(type.cast(event));
            }
        };
        plugin.getServer().getPluginManager().registerEvent(type, this, priority, executor, plugin);
    }
}
