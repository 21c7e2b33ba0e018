package gavel.paper.event;

import java.util.List;
import org.bukkit.event.Event;
import org.bukkit.event.HandlerList;

/** The scopes in which a type such as {@code MUTE} holds for a player have changed. */
public final class StateChangedEvent extends Event {
    private static final HandlerList HANDLERS = new HandlerList();

    private final String player;
    private final String type;
    private final boolean enabled;
    private final List<String> scopes;

    public StateChangedEvent(String player, String type, boolean enabled, List<String> scopes) {
        this.player = player;
        this.type = type;
        this.enabled = enabled;
        this.scopes = List.copyOf(scopes);
    }

    /** The player's id in Gavel: a UUID, or {@code namespace:id} for a player of another game. */
    public String player() {
        return player;
    }

    public String type() {
        return type;
    }

    public boolean enabled() {
        return enabled;
    }

    public List<String> scopes() {
        return scopes;
    }

    @Override
    public HandlerList getHandlers() {
        return HANDLERS;
    }

    public static HandlerList getHandlerList() {
        return HANDLERS;
    }
}
