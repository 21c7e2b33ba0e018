package gavel.core.player;

import gavel.client.protocol.ChatDelivery;
import gavel.client.protocol.Event;
import gavel.client.protocol.Punishment;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Broadcasts, notices to staff, and staff chat. */
public final class Announcer {
    /** Events that are replayed after an outage are enforced, but older ones are not news. */
    private static final Duration FRESH = Duration.ofMinutes(1);

    private final Services services;
    private final Sender console;
    private final Throttle throttle = new Throttle(this::tellOfUnannounced);

    public Announcer(Services services, Sender console) {
        this.services = services;
        this.console = console;
    }

    void announce(Event event, Instant time) {
        if (time.isBefore(services.now().minus(FRESH))) {
            return;
        }
        if (event instanceof Event.Issued issued) {
            tellEveryone(reader -> isStaff(reader) ? staffNotice(issued, reader) : issued.broadcast());
        } else if (event instanceof Event.Revoked revoked) {
            tellEveryone(reader ->
                    revoked.broadcast() != null ? revoked.broadcast() : silentLifting(revoked.punishment(), reader));
        }
    }

    private void tellEveryone(Function<Sender, @Nullable String> messageFor) {
        throttle.offer(() -> everyone().forEach(reader -> send(reader, messageFor.apply(reader))));
    }

    private void tellOfUnannounced(int count) {
        tellStaff(services.texts().get("too-many-to-announce", Map.of("count", count)));
    }

    private String staffNotice(Event.Issued issued, Sender reader) {
        String address = issued.punishment().ip();
        return address == null || reader.hasPermission(Permissions.ADDRESSES)
                ? issued.staffNotice()
                : issued.staffNotice().replace(address, services.texts().get("hidden-address"));
    }

    private @Nullable String silentLifting(Punishment lifted, Sender reader) {
        Punishment.Ended ended = lifted.ended();
        if (ended == null || ended.actor() == null || !ended.cause().equals("revoked") || !isStaff(reader)) {
            return null;
        }
        Object target = Addresses.targetOf(lifted, reader, services.texts());
        return services.texts()
                .get(
                        "lifted-silently",
                        Map.of(
                                "type",
                                lifted.type(),
                                "target",
                                target,
                                "issuer",
                                ended.actor().name()));
    }

    void tellStaff(String message) {
        everyone().filter(Announcer::isStaff).forEach(reader -> reader.send(message));
    }

    /** Returns how many players saw it. A channel other than {@code staff} has a permission of its own. */
    int showStaffChat(ChatDelivery chat) {
        String channel = chat.channel().toLowerCase(Locale.ROOT);
        String permission = channel.equals("staff") ? Permissions.STAFF_CHAT : Permissions.STAFF_CHAT + "." + channel;
        String line = services.texts()
                .get(
                        "staff-chat",
                        Map.of("channel", chat.channel(), "name", chat.actor().name(), "message", chat.message()));
        List<GamePlayer> readers = services.sessions()
                .audience()
                .filter(player -> player.hasPermission(permission))
                .toList();
        readers.forEach(reader -> reader.send(line));
        console.send(line);
        return readers.size();
    }

    private Stream<Sender> everyone() {
        return Stream.concat(services.sessions().audience(), Stream.of(console));
    }

    private static boolean isStaff(Sender reader) {
        return reader.hasPermission(Permissions.NOTIFY);
    }

    private static void send(Sender reader, @Nullable String message) {
        if (message != null && !message.isEmpty()) {
            reader.send(message);
        }
    }
}
