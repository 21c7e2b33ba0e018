package gavel.client.protocol;

import org.jspecify.annotations.Nullable;

/** A request to say something to staff on every server. */
@SuppressWarnings("UnusedVariable") // The fields are read when the request is written as JSON.
public final class StaffChat {
    private final Actor actor;
    private final String message;
    private @Nullable String channel;
    private @Nullable String source;
    private @Nullable String requestId;

    public StaffChat(Actor actor, String message) {
        this.actor = actor;
        this.message = message;
    }

    /** {@code staff} by default. */
    public StaffChat channel(@Nullable String channel) {
        this.channel = channel;
        return this;
    }

    /** {@code COMMAND}, {@code GUI}, {@code AUTOMATIC} or {@code API}, which is the default. */
    public StaffChat source(@Nullable String source) {
        this.source = source;
        return this;
    }

    /** Makes it safe to send again, even from another process. Without one, the client makes its own. */
    public StaffChat requestId(@Nullable String requestId) {
        this.requestId = requestId;
        return this;
    }
}
