package gavel.paper;

import gavel.core.Core;
import gavel.core.player.Session;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.bukkit.entity.Entity;
import org.bukkit.entity.Player;
import org.bukkit.plugin.Plugin;
import org.jspecify.annotations.Nullable;

/** Everyone who has joined. Other plugins' fake players never do, and are left alone. */
final class Players {
    private final Plugin plugin;
    private final Core core;
    private final Map<UUID, PaperPlayer> joined = new ConcurrentHashMap<>();

    Players(Plugin plugin, Core core) {
        this.plugin = plugin;
        this.core = core;
    }

    PaperPlayer add(Player player) {
        PaperPlayer added = wrap(player);
        Optional.ofNullable(joined.put(player.getUniqueId(), added)).ifPresent(this::endSession);
        return added;
    }

    void remove(Player player) {
        Optional.ofNullable(joined.remove(player.getUniqueId())).ifPresent(this::endSession);
    }

    private void endSession(PaperPlayer player) {
        player.session().ifPresent(core.presence()::leave);
    }

    PaperPlayer wrap(Player player) {
        return new PaperPlayer(plugin, core.confinement(), player);
    }

    Optional<PaperPlayer> find(@Nullable Entity entity) {
        return entity instanceof Player player
                ? Optional.ofNullable(joined.get(player.getUniqueId()))
                : Optional.empty();
    }

    Optional<Session> sessionOf(Player player) {
        return find(player).flatMap(PaperPlayer::session);
    }

    /** Whether it is a player who is frozen, jailed or not yet checked. */
    boolean isRestrained(@Nullable Entity entity) {
        return find(entity).filter(PaperPlayer::isRestrained).isPresent();
    }

    Collection<PaperPlayer> all() {
        return joined.values();
    }
}
