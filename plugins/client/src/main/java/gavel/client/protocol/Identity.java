package gavel.client.protocol;

/** An actor, as a record names them. */
public record Identity(String id, String name) {}
