package gavel.paper;

import net.kyori.adventure.text.Component;
import org.bukkit.entity.Player;
import org.bukkit.event.EventHandler;
import org.bukkit.event.EventPriority;
import org.bukkit.event.Listener;
import org.bukkit.event.player.AsyncPlayerPreLoginEvent;
import org.bukkit.event.player.PlayerJoinEvent;
import org.bukkit.plugin.Plugin;

/** Keeps everyone out of a server on which Gavel could not start. */
record Lockout(Plugin plugin) implements Listener {
    private static final Component MESSAGE =
            Messages.read("§cWe cannot check your account right now. Please try again in a moment.");

    void begin() {
        plugin.getServer().getPluginManager().registerEvents(this, plugin);
        plugin.getServer().getOnlinePlayers().forEach(this::remove);
    }

    @EventHandler(priority = EventPriority.HIGHEST)
    void onLogin(AsyncPlayerPreLoginEvent event) {
        if (event.getLoginResult() == AsyncPlayerPreLoginEvent.Result.ALLOWED) {
            event.disallow(AsyncPlayerPreLoginEvent.Result.KICK_OTHER, MESSAGE);
        }
    }

    /** A later listener may have allowed the login again. */
    @EventHandler(priority = EventPriority.LOWEST)
    void onJoin(PlayerJoinEvent event) {
        remove(event.getPlayer());
    }

    private void remove(Player player) {
        player.getScheduler().execute(plugin, () -> player.kick(MESSAGE), null, 1);
    }
}
