package gavel.client.protocol;

/** The answer to a rollback. A record is skipped if someone else has acted on it since. */
public record RolledBack(long voided, long restored, long skipped, long revision, String epoch, boolean replayed) {}
