package gavel.client.protocol;

import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** A question about a player. It cannot be changed: each method returns a new one. */
public final class Check {
    private final String player;
    private final @Nullable String name;
    private final @Nullable String ip;
    private final @Nullable String group;
    private final @Nullable String service;

    /** The id is a UUID or {@code namespace:id}. */
    public Check(String player) {
        this(player, null, null, null, null);
    }

    private Check(
            String player,
            @Nullable String name,
            @Nullable String ip,
            @Nullable String group,
            @Nullable String service) {
        this.player = player;
        this.name = name;
        this.ip = ip;
        this.group = group;
        this.service = service;
    }

    /** With the player's name, which must have been authenticated. */
    public Check named(@Nullable String name) {
        return new Check(player, name, ip, group, service);
    }

    /** With the player's own address, not a proxy's. */
    public Check from(@Nullable InetAddress address) {
        return new Check(player, name, address == null ? null : address.getHostAddress(), group, service);
    }

    /** On a server of that group and name. A login has neither. */
    public Check on(@Nullable String group, @Nullable String service) {
        return new Check(player, name, ip, group, service);
    }

    public String player() {
        return player;
    }

    public @Nullable String name() {
        return name;
    }

    public @Nullable String ip() {
        return ip;
    }

    public @Nullable String group() {
        return group;
    }

    public @Nullable String service() {
        return service;
    }
}
