package gavel.velocity.event;

import gavel.client.protocol.Punishment;

/** A punishment was issued, on any server. */
public record PunishmentIssuedEvent(Punishment punishment) {}
