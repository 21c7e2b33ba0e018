package gavel.client.protocol;

import org.jspecify.annotations.Nullable;

/** A request to mark a record a mistake. */
@SuppressWarnings("UnusedVariable") // The fields are read when the request is written as JSON.
public final class VoidCase {
    private final Actor actor;
    private final long number;
    private @Nullable String reason;
    private @Nullable Boolean silent;
    private @Nullable String source;
    private @Nullable String requestId;

    public VoidCase(Actor actor, long number) {
        this.actor = actor;
        this.number = number;
    }

    public VoidCase reason(@Nullable String reason) {
        this.reason = reason;
        return this;
    }

    /** Keeps the lifting from other players. */
    public VoidCase silent(boolean silent) {
        this.silent = silent;
        return this;
    }

    /** {@code COMMAND}, {@code GUI}, {@code AUTOMATIC} or {@code API}, which is the default. */
    public VoidCase source(@Nullable String source) {
        this.source = source;
        return this;
    }

    /** Makes it safe to send again, even from another process. Without one, the client makes its own. */
    public VoidCase requestId(@Nullable String requestId) {
        this.requestId = requestId;
        return this;
    }
}
