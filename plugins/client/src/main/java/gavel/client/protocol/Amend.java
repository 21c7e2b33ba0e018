package gavel.client.protocol;

import org.jspecify.annotations.Nullable;

/** A request to change a record in place. */
@SuppressWarnings("UnusedVariable") // The fields are read when the request is written as JSON.
public final class Amend {
    private final Actor actor;
    private final long number;
    private @Nullable String duration;
    private @Nullable String reason;
    private @Nullable String note;
    private @Nullable String source;
    private @Nullable String requestId;

    public Amend(Actor actor, long number) {
        this.actor = actor;
        this.number = number;
    }

    /** The new length, counted from when it was issued. */
    public Amend duration(@Nullable String duration) {
        this.duration = duration;
        return this;
    }

    public Amend reason(@Nullable String reason) {
        this.reason = reason;
        return this;
    }

    public Amend note(@Nullable String note) {
        this.note = note;
        return this;
    }

    /** {@code COMMAND}, {@code GUI}, {@code AUTOMATIC} or {@code API}, which is the default. */
    public Amend source(@Nullable String source) {
        this.source = source;
        return this;
    }

    /** Makes it safe to send again, even from another process. Without one, the client makes its own. */
    public Amend requestId(@Nullable String requestId) {
        this.requestId = requestId;
        return this;
    }
}
