package gavel.client;

import java.time.Duration;
import java.time.Instant;

/** Gavel's time: its last heartbeat plus what has elapsed, so that a step of this machine's clock ends nothing. */
final class ServiceClock {
    /** Below this, a difference in clocks cannot be told from a slow message. */
    private static final Duration NOISE = Duration.ofMillis(500);

    private volatile Reading reading = new Reading(Instant.now(), System.nanoTime());

    private record Reading(Instant time, long atNanos) {}

    Instant now() {
        return at(System.nanoTime());
    }

    /** What the time was at that value of {@link System#nanoTime}. */
    Instant at(long nanos) {
        Reading last = reading;
        return last.time().plusNanos(nanos - last.atNanos());
    }

    void set(Instant heard) {
        if (Duration.between(now(), heard).abs().compareTo(NOISE) > 0) {
            reading = new Reading(heard, System.nanoTime());
        }
    }
}
