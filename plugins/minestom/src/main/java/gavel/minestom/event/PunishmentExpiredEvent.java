package gavel.minestom.event;

import gavel.client.protocol.Punishment;
import net.minestom.server.event.Event;

/** A punishment ran out. */
public record PunishmentExpiredEvent(Punishment punishment) implements Event {}
