package gavel.paper.event;

import gavel.client.protocol.Punishment;
import org.bukkit.event.Event;
import org.bukkit.event.HandlerList;

/** A punishment was lifted, voided or superseded. */
public final class PunishmentRevokedEvent extends Event {
    private static final HandlerList HANDLERS = new HandlerList();

    private final Punishment punishment;

    public PunishmentRevokedEvent(Punishment punishment) {
        this.punishment = punishment;
    }

    public Punishment punishment() {
        return punishment;
    }

    @Override
    public HandlerList getHandlers() {
        return HANDLERS;
    }

    public static HandlerList getHandlerList() {
        return HANDLERS;
    }
}
