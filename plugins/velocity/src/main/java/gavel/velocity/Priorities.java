package gavel.velocity;

/** Velocity calls the handler with the highest priority first. */
final class Priorities {
    /** So that no other plugin can undo a refusal. */
    static final short LAST = Short.MIN_VALUE;

    private Priorities() {}
}
