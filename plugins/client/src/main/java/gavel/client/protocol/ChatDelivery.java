package gavel.client.protocol;

/** A staff chat message to show. The message is raw text, which must not be read as markup. */
public record ChatDelivery(String id, String channel, String message, Identity actor) {}
