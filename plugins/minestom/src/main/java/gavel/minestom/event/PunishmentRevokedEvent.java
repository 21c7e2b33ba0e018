package gavel.minestom.event;

import gavel.client.protocol.Punishment;
import net.minestom.server.event.Event;

/** A punishment was lifted, voided or superseded. */
public record PunishmentRevokedEvent(Punishment punishment) implements Event {}
