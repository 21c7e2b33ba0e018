package gavel.paper;

import gavel.core.jail.Confinement;
import org.bukkit.Location;
import org.bukkit.entity.Player;
import org.bukkit.event.EventHandler;
import org.bukkit.event.EventPriority;
import org.bukkit.event.Listener;
import org.bukkit.event.entity.EntityMountEvent;
import org.bukkit.event.player.PlayerMoveEvent;
import org.bukkit.event.player.PlayerPortalEvent;
import org.bukkit.event.player.PlayerRespawnEvent;
import org.bukkit.event.player.PlayerTeleportEvent;
import org.bukkit.event.vehicle.VehicleEnterEvent;
import org.bukkit.plugin.Plugin;

/** Keeps frozen and jailed players in their place. */
record MovementListener(Confinement confinement, Players players) implements Listener {
    private static final long TICKS_BETWEEN_ROUNDS = 5;

    void register(Plugin plugin) {
        Veto veto = new Veto(plugin);
        veto.when(PlayerTeleportEvent.class, event -> isOutOfBounds(event.getPlayer(), event.getTo()));
        veto.when(PlayerPortalEvent.class, event -> players.isRestrained(event.getPlayer()));
        veto.when(EntityMountEvent.class, event -> players.isRestrained(event.getEntity()));
        veto.when(VehicleEnterEvent.class, event -> players.isRestrained(event.getEntered()));
        plugin.getServer().getPluginManager().registerEvents(this, plugin);
        // On Folia most teleports, and respawns, fire no event.
        plugin.getServer()
                .getGlobalRegionScheduler()
                .runAtFixedRate(
                        plugin,
                        task -> players.all().forEach(PaperPlayer::enforceConfinement),
                        TICKS_BETWEEN_ROUNDS,
                        TICKS_BETWEEN_ROUNDS);
    }

    @EventHandler(priority = EventPriority.HIGHEST, ignoreCancelled = true)
    void onMove(PlayerMoveEvent event) {
        Player player = event.getPlayer();
        if (!players.isRestrained(player) || !event.hasExplicitlyChangedPosition()) {
            return;
        }
        if (players.sessionOf(player).isEmpty()) {
            event.setCancelled(true);
        } else if (isOutOfBounds(player, event.getTo())) {
            holdBack(event);
        }
    }

    /** Cancelling would undo the turn of the head too. But a new target is a teleport, which must end within bounds. */
    private void holdBack(PlayerMoveEvent event) {
        if (isOutOfBounds(event.getPlayer(), event.getFrom())) {
            event.setCancelled(true);
        } else {
            event.setTo(event.getFrom()
                    .clone()
                    .setRotation(event.getTo().getYaw(), event.getTo().getPitch()));
        }
    }

    @EventHandler(priority = EventPriority.HIGHEST)
    void onRespawn(PlayerRespawnEvent event) {
        players.sessionOf(event.getPlayer())
                .flatMap(session -> confinement.centre(session, new PlayerBody(event.getPlayer())))
                .flatMap(PlayerBody::locate)
                .ifPresent(event::setRespawnLocation);
    }

    private boolean isOutOfBounds(Player player, Location place) {
        return players.sessionOf(player)
                .filter(session -> !confinement.allows(session, new PlayerBody(player), PlayerBody.placeAt(place)))
                .isPresent();
    }
}
