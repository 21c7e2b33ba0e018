package gavel.client.protocol;

import org.jspecify.annotations.Nullable;

/** Whoever makes a request. Gavel trusts the caller to say who that is. */
public final class Actor {
    private final String id;
    private final String name;
    private final @Nullable String role;

    private Actor(String id, String name, @Nullable String role) {
        this.id = id;
        this.name = name;
        this.role = role;
    }

    /** An actor with no role. The id is a UUID or {@code namespace:id}. */
    public static Actor of(String id, String name) {
        return new Actor(id, name, null);
    }

    /** The same actor in one of the roles that Gavel's settings define. */
    public Actor inRole(@Nullable String role) {
        return new Actor(id, name, role);
    }

    public String id() {
        return id;
    }

    public String name() {
        return name;
    }

    public @Nullable String role() {
        return role;
    }
}
