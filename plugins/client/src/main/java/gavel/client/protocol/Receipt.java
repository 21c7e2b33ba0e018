package gavel.client.protocol;

/** The answer to a write that has nothing else to tell. */
public record Receipt(long revision, String epoch, boolean replayed) {}
