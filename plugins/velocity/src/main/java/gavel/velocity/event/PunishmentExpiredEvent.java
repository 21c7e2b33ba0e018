package gavel.velocity.event;

import gavel.client.protocol.Punishment;

/** A punishment ran out. */
public record PunishmentExpiredEvent(Punishment punishment) {}
