package gavel.client.protocol;

/** The answer to a staff chat message. */
public record ChatSent(long recipientCount, long revision, String epoch, boolean replayed) {}
