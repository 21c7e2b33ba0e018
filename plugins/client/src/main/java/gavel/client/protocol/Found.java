package gavel.client.protocol;

/** The answer to a request for one record. */
public record Found(Punishment punishment) {}
