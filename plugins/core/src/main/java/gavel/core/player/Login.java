package gavel.core.player;

import java.net.InetAddress;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A player who has been authenticated and wants to join.
 *
 * @param proxyMark the value of the profile property {@link ProxyMark#PROPERTY}, if a game server finds one
 */
public record Login(
        UUID id,
        String name,
        @Nullable InetAddress address,
        @Nullable String proxyMark) {}
