package gavel.minestom.event;

import gavel.client.protocol.Punishment;
import net.minestom.server.event.Event;

/** A punishment was issued, on any server. */
public record PunishmentIssuedEvent(Punishment punishment) implements Event {}
