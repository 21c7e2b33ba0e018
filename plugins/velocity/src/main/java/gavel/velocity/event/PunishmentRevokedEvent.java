package gavel.velocity.event;

import gavel.client.protocol.Punishment;

/** A punishment was lifted, voided or superseded. */
public record PunishmentRevokedEvent(Punishment punishment) {}
