package gavel.paper;

import gavel.core.Core;
import gavel.core.player.Admission;
import gavel.core.player.Session;
import java.util.concurrent.CompletableFuture;
import org.bukkit.entity.Player;
import org.bukkit.event.EventHandler;
import org.bukkit.event.EventPriority;
import org.bukkit.event.Listener;
import org.bukkit.event.player.PlayerJoinEvent;
import org.bukkit.event.player.PlayerKickEvent;
import org.bukkit.event.player.PlayerQuitEvent;

/** Follows players from when they join until they leave. */
record JoinListener(Core core, Players players, PendingLogins pending) implements Listener {
    /**
     * It runs first, so that the API knows the player in other plugins' listeners. A player has no admission if a
     * plugin overruled a refusal, or sent them through the configuration phase again.
     */
    @EventHandler(priority = EventPriority.LOWEST)
    void onJoin(PlayerJoinEvent event) {
        Player player = event.getPlayer();
        PaperPlayer joined = players.add(player);
        pending.join(Origin.of(player)).ifPresentOrElse(session -> play(joined, session), () -> check(player, joined));
    }

    /** For one who was online before the plugin was enabled. */
    void adopt(Player player) {
        PaperPlayer joined = players.add(player);
        joined.nextTick(player::updateCommands);
        check(player, joined);
    }

    @EventHandler(priority = EventPriority.MONITOR)
    void onQuit(PlayerQuitEvent event) {
        players.remove(event.getPlayer());
        pending.quit(Origin.of(event.getPlayer()));
    }

    /** Another plugin must not keep a banned player on by cancelling the kick. */
    @EventHandler(priority = EventPriority.HIGHEST)
    void onKick(PlayerKickEvent event) {
        if (players.find(event.getPlayer()).filter(PaperPlayer::isBeingRemoved).isPresent()) {
            event.setCancelled(false);
        }
    }

    /** A game thread cannot wait for the answer, so the player is restrained until it comes. */
    private void check(Player player, PaperPlayer joined) {
        CompletableFuture.completedFuture(player)
                .thenApply(unchecked -> Origin.of(unchecked).login(unchecked.getName(), unchecked.getPlayerProfile()))
                .thenCompose(core.logins()::admit)
                .exceptionally(fault -> core.logins().tryAgain(joined.name(), fault.toString()))
                .thenAccept(admission -> {
                    switch (admission) {
                        case Admission.Admitted(Session session) -> playIfStillHere(player, joined, session);
                        case Admission.Refused(String message) -> joined.disconnect(message);
                    }
                });
    }

    private void playIfStillHere(Player player, PaperPlayer joined, Session session) {
        Runnable leave = () -> core.presence().leave(session);
        joined.nextTick(
                () -> players.find(player).filter(joined::equals).ifPresentOrElse(here -> play(here, session), leave),
                leave);
    }

    private void play(PaperPlayer player, Session session) {
        player.admit(session);
        core.presence().connected(session, player);
        core.presence().playing(session);
        player.enforceConfinement();
    }
}
