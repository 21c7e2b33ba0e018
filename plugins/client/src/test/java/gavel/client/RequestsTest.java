package gavel.client;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gavel.client.protocol.Check;
import gavel.client.protocol.Receipt;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class RequestsTest {
    private static final Receipt DONE = new Receipt(7, "e1", false);

    private static FakeService answering(Object... replies) {
        Iterator<Object> next = List.of(replies).iterator();
        return new FakeService((subject, body) -> next.next());
    }

    private static String failureOf(FakeService service) {
        CompletableFuture<Receipt> write = new Requests(service).write("punish.issue", Map.of(), Receipt.class);
        return GavelException.of(assertThrows(CompletionException.class, write::join))
                .code();
    }

    @Test
    void aWriteIsRetriedWithTheSameId() {
        FakeService service = answering(FakeService.refusal("outcome_unknown", true), DONE);
        assertEquals(
                DONE,
                new Requests(service)
                        .write("punish.issue", Map.of(), Receipt.class)
                        .join());
        assertTrue(service.bodies.get(0).has("request_id"));
        assertEquals(service.bodies.get(0), service.bodies.get(1));
    }

    @Test
    void aCheckDoesNotWaitForAFrozenReplica() {
        AtomicInteger attempts = new AtomicInteger();
        FakeService healthy = answering(DONE);
        Requests requests = new Requests((subject, body, limit) ->
                attempts.incrementAndGet() < 3 ? new CompletableFuture<>() : healthy.request(subject, body, limit));
        assertEquals(
                DONE,
                requests.check("check.login", new Check("test:alex"), Receipt.class)
                        .orTimeout(30, TimeUnit.SECONDS)
                        .join());
    }

    @Test
    void aDoubtOutlastsLaterFailures() {
        Object nothingDone = FakeService.refusal("unavailable", true);
        assertEquals(
                "outcome_unknown",
                failureOf(answering(
                        FakeService.refusal("outcome_unknown", true), nothingDone, nothingDone, nothingDone)));
    }

    @Test
    void aRefusalAndNonsenseAreFinal() {
        assertEquals("a_new_code", failureOf(answering(FakeService.refusal("a_new_code", false), DONE)));
        assertEquals(GavelException.UNREADABLE, failureOf(answering("nonsense", DONE)));
    }

    @Test
    void aCheckAsksForTheHighestRevisionOfThePresentEpoch() {
        FakeService service = answering(DONE, new Receipt(3, "e1", false), new Receipt(2, "e2", false), DONE);
        Requests requests = new Requests(service);
        for (int count = 0; count < 4; count++) {
            requests.check("check.login", new Check("test:alex"), Receipt.class).join();
        }
        assertEquals(
                List.of("null null", "7 \"e1\"", "7 \"e1\"", "2 \"e2\""),
                service.bodies.stream()
                        .map(body -> body.get("min_revision") + " " + body.get("epoch"))
                        .toList());
    }
}
