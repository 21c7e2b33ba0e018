package gavel.core.player;

/** The decision on a login. */
public sealed interface Admission {
    /** The adapter must end the session with {@link Presence#leave}, even if the player never joins. */
    record Admitted(Session session) implements Admission {}

    record Refused(String message) implements Admission {}
}
