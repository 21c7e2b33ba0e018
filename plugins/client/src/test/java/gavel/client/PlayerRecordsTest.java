package gavel.client;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gavel.client.protocol.Check;
import gavel.client.protocol.PlayerState;
import gavel.client.protocol.Punishment;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class PlayerRecordsTest {
    /** Readings are answered from any moment while they are on their way, and events come before or after the answer. */
    @Test
    void eventsAndReadingsInAnyOrderGiveTheServicesState() {
        for (int seed = 0; seed < 500; seed++) {
            History history = new History(new Random(seed));
            PlayerRecords records = new PlayerRecords(new Check("test:alex").on("Lobby", "lobby-1"));
            for (int round = 0; round < 5; round++) {
                history.advance(records);
                PlayerRecords.Reading reading = records.startReading();
                history.advance(records);
                PlayerState answer = history.answer();
                history.advance(records);
                records.finish(reading, answer);
            }
            history.undelivered.forEach(records::hear);
            assertEquals(Set.copyOf(history.answer().active()), Set.copyOf(records.held()), "seed " + seed);
        }
    }

    private static final class History {
        final Deque<Update> undelivered = new ArrayDeque<>();
        final Map<Integer, Punishment> active = new HashMap<>();
        final Random random;
        long revision;

        History(Random random) {
            this.random = random;
        }

        void advance(PlayerRecords records) {
            for (int steps = random.nextInt(6); steps > 0; steps--) {
                int number = random.nextInt(6);
                boolean isIssued = active.remove(number) == null;
                Punishment punishment = FakeService.punishment(
                        number,
                        "MUTE",
                        List.of("network", "group:lobby", "group:games").get(number % 3),
                        isIssued);
                if (isIssued) {
                    active.put(number, punishment);
                }
                undelivered.add(new Update(new Position("e1", ++revision), punishment, null));
            }
            for (int count = random.nextInt(undelivered.size() + 1); count > 0; count--) {
                records.hear(undelivered.remove());
            }
        }

        PlayerState answer() {
            return FakeService.state(
                    "e1",
                    revision,
                    active.values().stream()
                            .filter(punishment -> !punishment.scope().equals("group:games"))
                            .toList());
        }
    }

    @Test
    void theAnswerAboutAServerThatThePlayerHasLeftIsIgnored() {
        PlayerRecords records = new PlayerRecords(new Check("test:alex").on("lobby", "lobby-1"));
        PlayerRecords.Reading reading = records.startReading();
        records.moveTo("games", "games-1");
        records.finish(
                reading, FakeService.state("e1", 1, List.of(FakeService.punishment(1, "MUTE", "group:lobby", true))));
        assertEquals(List.of(), records.held());
    }
}
