package gavel.client;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonObject;
import gavel.client.protocol.Check;
import gavel.client.protocol.Event;
import gavel.client.protocol.PlayerState;
import gavel.client.protocol.Punishment;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FollowerTest implements NodeListener {
    private final BlockingQueue<Long> punished = new LinkedBlockingQueue<>();
    private final List<CloudEvent> stored = new ArrayList<>();
    private volatile PlayerState state = FakeService.state("e1", 0, List.of());
    private final Requests requests = new Requests(new FakeService(this::answer));
    private final ServiceClock clock = new ServiceClock();
    private final Roster roster = new Roster(requests, clock, this);
    private final Follower follower = new Follower(requests, roster, this);

    private Object answer(String subject, JsonObject body) {
        if (!subject.equals("node.replay")) {
            return state;
        }
        List<CloudEvent> page = stored.stream()
                .filter(event -> event.number() > body.get("after").getAsLong())
                .limit(body.get("limit").getAsLong())
                .toList();
        return page.isEmpty() ? FakeService.refusal("replay_gone", false) : new Follower.Events(page);
    }

    @Override
    public void onPunished(WatchedPlayer player, Punishment punishment, @Nullable String message) {
        punished.add(punishment.number());
    }

    private static CloudEvent event(String type, String epoch, int sequence) {
        JsonObject data = Json.tree(
                new Event.Issued(FakeService.punishment(sequence, "KICK", "network", false), "Bye", null, ""));
        data.addProperty("epoch", epoch);
        data.addProperty("revision", sequence);
        return new CloudEvent("gavel.event." + type, Instant.now(), Integer.toString(sequence), data);
    }

    private void publish(CloudEvent event) {
        follower.accept("gavel.v1.event.any", Json.write(event));
    }

    private WatchedPlayer watchAfterFirstEvent() throws InterruptedException {
        WatchedPlayer player = roster.watch(new Check("test:alex"));
        player.loaded().join();
        state = FakeService.state("e1", 1, List.of());
        publish(event("issued", "e1", 1));
        assertEquals(1, punished.take());
        return player;
    }

    @Test
    void aGapIsReplayedInOrderAndADuplicateIsDropped() throws InterruptedException {
        watchAfterFirstEvent();
        stored.addAll(List.of(event("issued", "e1", 2), event("issued", "e1", 3)));
        publish(event("issued", "e1", 4));
        publish(stored.get(1));
        assertEquals(List.of(2L, 3L, 4L), List.copyOf(punished));
    }

    @ParameterizedTest
    @CsvSource({"imported,e1,2", "invented,e1,2", "expired,e1,9", "expired,e2,1"})
    void playersAreReadAgainAfterAnImportAnUnknownEventALostOneOrANewEpoch(String type, String epoch, int sequence)
            throws InterruptedException {
        WatchedPlayer player = watchAfterFirstEvent();
        state = FakeService.state(epoch, sequence, List.of(FakeService.punishment(99, "MUTE", "network", true)));
        publish(event(type, epoch, sequence));
        while (!Objects.requireNonNull(punished.poll(30, TimeUnit.SECONDS)).equals(99L)) {
            // The event's own record may come first.
        }
        assertTrue(player.isMuted());
    }

    @Test
    void anAmendedKickIsNotCarriedOutAgain() throws InterruptedException {
        watchAfterFirstEvent();
        publish(event("amended", "e1", 2));
        assertEquals(List.of(), List.copyOf(punished));
    }

    @Test
    void aStragglerFromAnotherEpochIsIgnored() throws InterruptedException {
        watchAfterFirstEvent();
        publish(event("issued", "e0", 2));
        assertEquals(List.of(), List.copyOf(punished));
    }

    @Test
    void aKickFromBeforeTheVisitIsNotCarriedOut() {
        requests.note(new Position("e1", 1));
        roster.watch(new Check("test:alex"));
        publish(event("issued", "e1", 1));
        publish(event("issued", "e1", 2));
        assertEquals(List.of(2L), List.copyOf(punished));
    }

    @Test
    void timeFollowsTheServicesClock() {
        Instant later = Instant.now().plus(Duration.ofHours(1));
        clock.set(later);
        assertFalse(clock.now().isBefore(later));
    }
}
