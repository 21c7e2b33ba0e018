package gavel.client.protocol;

import org.jspecify.annotations.Nullable;

/** A request to lift one record by its number, or all of a type from a target. */
@SuppressWarnings("UnusedVariable") // The fields are read when the request is written as JSON.
public final class Revoke {
    private final Actor actor;
    private @Nullable Long number;
    private @Nullable String type;
    private @Nullable String player;
    private @Nullable String name;
    private @Nullable String ip;
    private @Nullable String scope;
    private @Nullable String reason;
    private @Nullable Boolean silent;
    private @Nullable String source;
    private @Nullable String requestId;

    public Revoke(Actor actor) {
        this.actor = actor;
    }

    public Revoke number(long number) {
        this.number = number;
        return this;
    }

    public Revoke type(@Nullable String type) {
        this.type = type;
        return this;
    }

    /** The player's id. */
    public Revoke player(@Nullable String player) {
        this.player = player;
        return this;
    }

    /** The player's name, in place of the id. */
    public Revoke name(@Nullable String name) {
        this.name = name;
        return this;
    }

    /** The address or range that was punished. */
    public Revoke ip(@Nullable String ip) {
        this.ip = ip;
        return this;
    }

    /** {@code network} by default, or {@code *} for every scope. */
    public Revoke scope(@Nullable String scope) {
        this.scope = scope;
        return this;
    }

    public Revoke reason(@Nullable String reason) {
        this.reason = reason;
        return this;
    }

    /** Keeps the lifting from other players. */
    public Revoke silent(boolean silent) {
        this.silent = silent;
        return this;
    }

    /** {@code COMMAND}, {@code GUI}, {@code AUTOMATIC} or {@code API}, which is the default. */
    public Revoke source(@Nullable String source) {
        this.source = source;
        return this;
    }

    /** Makes it safe to send again, even from another process. Without one, the client makes its own. */
    public Revoke requestId(@Nullable String requestId) {
        this.requestId = requestId;
        return this;
    }
}
