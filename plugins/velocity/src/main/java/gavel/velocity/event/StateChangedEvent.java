package gavel.velocity.event;

import java.util.List;

/** The scopes in which a type such as {@code MUTE} holds for a player have changed. */
public record StateChangedEvent(String player, String type, boolean enabled, List<String> scopes) {}
