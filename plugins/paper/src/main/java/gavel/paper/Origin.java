package gavel.paper;

import com.destroystokyo.paper.profile.PlayerProfile;
import com.destroystokyo.paper.profile.ProfileProperty;
import gavel.core.player.Login;
import gavel.core.player.ProxyMark;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.UUID;
import org.bukkit.entity.Player;
import org.jspecify.annotations.Nullable;

/** Who connects, and from where. It is all that the login, join and close events have in common. */
record Origin(UUID player, @Nullable InetAddress address) {
    static Origin of(Player player) {
        InetSocketAddress socket = player.getAddress();
        return new Origin(player.getUniqueId(), socket == null ? null : socket.getAddress());
    }

    Login login(String name, PlayerProfile profile) {
        String mark = profile.getProperties().stream()
                .filter(property -> property.getName().equals(ProxyMark.PROPERTY))
                .map(ProfileProperty::getValue)
                .findFirst()
                .orElse(null);
        return new Login(player, name, address, mark);
    }
}
