package gavel.paper;

import gavel.client.protocol.Event;
import gavel.paper.event.PunishmentExpiredEvent;
import gavel.paper.event.PunishmentIssuedEvent;
import gavel.paper.event.PunishmentRevokedEvent;
import gavel.paper.event.StateChangedEvent;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.bukkit.plugin.Plugin;

/** Passes Gavel's events on to other plugins. */
final class EventRelay {
    private final Plugin plugin;
    /** The scheduler does not promise to run one tick's tasks in order. */
    private final Queue<org.bukkit.event.Event> waiting = new ConcurrentLinkedQueue<>();

    EventRelay(Plugin plugin) {
        this.plugin = plugin;
    }

    void publish(Event event) {
        var own = switch (event) {
            case Event.Issued issued -> new PunishmentIssuedEvent(issued.punishment());
            case Event.Revoked revoked -> new PunishmentRevokedEvent(revoked.punishment());
            case Event.Expired expired -> new PunishmentExpiredEvent(expired.punishment());
            case Event.StateChanged state ->
                new StateChangedEvent(state.player(), state.type(), state.enabled(), state.scopes());
            default -> null;
        };
        if (own != null && plugin.isEnabled()) {
            waiting.add(own);
            plugin.getServer()
                    .getGlobalRegionScheduler()
                    .execute(plugin, () -> waiting.remove().callEvent());
        }
    }
}
