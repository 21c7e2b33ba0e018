package gavel.client.protocol;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A request to undo what the actor with the id {@code of} has done since a time. */
@SuppressWarnings("UnusedVariable") // The fields are read when the request is written as JSON.
public final class Rollback {
    private final Actor actor;
    private final String of;
    private final Instant since;
    private @Nullable Boolean dryRun;
    private @Nullable String source;
    private @Nullable String requestId;

    public Rollback(Actor actor, String of, Instant since) {
        this.actor = actor;
        this.of = of;
        this.since = since;
    }

    /** Only counts. */
    public Rollback dryRun(boolean dryRun) {
        this.dryRun = dryRun;
        return this;
    }

    /** {@code COMMAND}, {@code GUI}, {@code AUTOMATIC} or {@code API}, which is the default. */
    public Rollback source(@Nullable String source) {
        this.source = source;
        return this;
    }

    /** Makes it safe to send again, even from another process. Without one, the client makes its own. */
    public Rollback requestId(@Nullable String requestId) {
        this.requestId = requestId;
        return this;
    }
}
