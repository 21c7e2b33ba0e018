package gavel.client;

import gavel.client.protocol.Check;
import gavel.client.protocol.PlayerState;
import gavel.client.protocol.Punishment;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The watched players: whom an event binds, and who must be read again. */
final class Roster {
    private static final int READINGS_AT_ONCE = 32;
    private static final Duration RETRY_AFTER = Duration.ofMillis(500);

    private final Requests requests;
    private final ServiceClock clock;
    private final NodeListener listener;
    /** A player who logs in again is here twice for a moment. */
    private final Map<String, List<WatchedPlayer>> byId = new ConcurrentHashMap<>();

    private final Set<WatchedPlayer> toRead = new LinkedHashSet<>();
    private int readingsUnderWay;

    Roster(Requests requests, ServiceClock clock, NodeListener listener) {
        this.requests = requests;
        this.clock = clock;
        this.listener = listener;
    }

    WatchedPlayer watch(Check check) {
        WatchedPlayer player = new WatchedPlayer(check, this, clock, requests.seen());
        // Listed before the state is asked for, so that no event can fall in between.
        byId.merge(
                check.player(),
                List.of(player),
                (old, added) -> Stream.concat(old.stream(), added.stream()).toList());
        read(player);
        return player;
    }

    void remove(WatchedPlayer player) {
        byId.computeIfPresent(player.check().player(), (id, listed) -> {
            List<WatchedPlayer> others =
                    listed.stream().filter(other -> !other.equals(player)).toList();
            return others.isEmpty() ? null : others;
        });
    }

    Stream<WatchedPlayer> everyone() {
        return byId.values().stream().flatMap(List::stream);
    }

    private List<WatchedPlayer> withId(@Nullable String id) {
        return id == null ? List.of() : byId.getOrDefault(id, List.of());
    }

    /** Gives an event's record to those whom it binds. */
    void hear(Update update) {
        Punishment punishment = update.punishment();
        Set<WatchedPlayer> bound = new LinkedHashSet<>(withId(punishment.player()));
        AddressRange.parse(punishment.ip())
                .ifPresent(
                        range -> everyone().filter(player -> player.isIn(range)).forEach(bound::add));
        bound.forEach(player -> hear(player, update));

        // Whether a ban follows a name is the service's setting, so the service is asked.
        String name = punishment.name();
        if (punishment.blocksLogin() && name != null) {
            everyone()
                    .filter(player -> name.equalsIgnoreCase(player.check().name()) && !bound.contains(player))
                    .forEach(this::readSoon);
        }
    }

    private void hear(WatchedPlayer player, Update update) {
        Punishment punishment = update.punishment();
        if (!punishment.isInstant()) {
            player.records.hear(update).ifPresent(change -> tell(player, change));
            if (!punishment.active() && player.records.isPartial()) {
                readSoon(player);
            }
        } else if (player.records.holdsHere(punishment) && player.cameBefore(update)) {
            listener.onPunished(player, punishment, update.message());
        }
    }

    private void tell(WatchedPlayer player, PlayerRecords.Change change) {
        if (change.ended()) {
            listener.onEnded(player, change.punishment());
        } else {
            listener.onPunished(player, change.punishment(), change.message());
        }
    }

    /** Reads a player's whole state at once, and again later if that fails. The future never fails. */
    CompletableFuture<Void> read(WatchedPlayer player) {
        PlayerRecords.Reading reading = player.records.startReading();
        return requests.check("check.state", reading.check, PlayerState.class)
                .thenAccept(state -> player.records.finish(reading, state).ifPresent(changes -> {
                    changes.forEach(change -> tell(player, change));
                    player.firstReading.complete(null);
                }))
                .exceptionally(failure -> {
                    player.records.abandon(reading);
                    requests.after(RETRY_AFTER).execute(() -> readSoon(player));
                    return null;
                });
    }

    void readAgainIfOlderThan(Position position) {
        everyone().filter(player -> !player.records.wasReadSince(position)).forEach(this::readSoon);
    }

    private void readSoon(WatchedPlayer player) {
        synchronized (toRead) {
            toRead.add(player);
        }
        readNext();
    }

    /** Only a few at once, since every node asks about all its players at the same moment. */
    private void readNext() {
        WatchedPlayer next = takeTurn();
        if (next != null) {
            read(next)
                    .thenRunAsync(
                            () -> {
                                synchronized (toRead) {
                                    readingsUnderWay--;
                                }
                                readNext();
                            },
                            requests.after(Duration.ZERO));
        }
    }

    private @Nullable WatchedPlayer takeTurn() {
        synchronized (toRead) {
            Iterator<WatchedPlayer> waiting = toRead.iterator();
            while (readingsUnderWay < READINGS_AT_ONCE && waiting.hasNext()) {
                WatchedPlayer player = waiting.next();
                waiting.remove();
                if (withId(player.check().player()).contains(player)) {
                    readingsUnderWay++;
                    return player;
                }
            }
            return null;
        }
    }
}
