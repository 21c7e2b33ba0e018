package gavel.minestom;

import gavel.core.Core;
import gavel.core.player.Session;
import java.util.Optional;
import net.minestom.server.coordinate.Pos;
import net.minestom.server.entity.Entity;
import net.minestom.server.entity.Player;
import net.minestom.server.event.Event;
import net.minestom.server.event.EventNode;
import net.minestom.server.event.entity.EntityDamageEvent;
import net.minestom.server.event.inventory.InventoryPreClickEvent;
import net.minestom.server.event.item.ItemDropEvent;
import net.minestom.server.event.item.PickupItemEvent;
import net.minestom.server.event.player.PlayerBlockBreakEvent;
import net.minestom.server.event.player.PlayerBlockInteractEvent;
import net.minestom.server.event.player.PlayerBlockPlaceEvent;
import net.minestom.server.event.player.PlayerMoveEvent;
import net.minestom.server.event.player.PlayerPacketEvent;
import net.minestom.server.event.player.PlayerRespawnEvent;
import net.minestom.server.event.player.PlayerTickEvent;
import net.minestom.server.event.player.PlayerUseItemEvent;
import net.minestom.server.event.trait.CancellableEvent;
import net.minestom.server.network.packet.client.play.ClientInteractEntityPacket;
import net.minestom.server.network.packet.client.play.ClientSpectatePacket;
import net.minestom.server.network.packet.client.play.ClientVehicleMovePacket;
import org.jspecify.annotations.Nullable;

/** Holds frozen and jailed players in place, and keeps them from touching anything. */
record ConfinementListener(Core core, Players players) {
    private static final int EVERY_TICKS = 5;

    void register(EventNode<Event> events) {
        events.addListener(PlayerMoveEvent.class, this::onMove);
        events.addListener(PlayerRespawnEvent.class, this::onRespawn);
        events.addListener(PlayerPacketEvent.class, this::onPacket);
        events.addListener(EntityDamageEvent.class, this::onDamage);
        events.addListener(PlayerTickEvent.class, this::onTick);
        events.addListener(PlayerBlockBreakEvent.class, event -> cancelIfConfined(event.getPlayer(), event));
        events.addListener(PlayerBlockPlaceEvent.class, event -> cancelIfConfined(event.getPlayer(), event));
        events.addListener(PlayerUseItemEvent.class, event -> cancelIfConfined(event.getPlayer(), event));
        events.addListener(PlayerBlockInteractEvent.class, event -> cancelIfConfined(event.getPlayer(), event));
        events.addListener(ItemDropEvent.class, event -> cancelIfConfined(event.getPlayer(), event));
        events.addListener(InventoryPreClickEvent.class, event -> cancelIfConfined(event.getPlayer(), event));
        events.addListener(PickupItemEvent.class, event -> cancelIfConfined(event.getLivingEntity(), event));
    }

    /** A teleport cannot be cancelled, so it is undone. */
    private void onTick(PlayerTickEvent event) {
        if (event.getPlayer().getAliveTicks() % EVERY_TICKS == 0) {
            players.enforceConfinement(event.getPlayer());
        }
    }

    private void onMove(PlayerMoveEvent event) {
        Player player = event.getPlayer();
        Pos to = event.getNewPosition();
        PlayerBody body = new PlayerBody(player);
        if (confined(player)
                .filter(session -> !core.confinement().allows(session, body, body.placeAt(to)))
                .isPresent()) {
            // The head may still turn.
            event.setNewPosition(player.getPosition().withView(to));
        }
    }

    /** A jail in another instance is reached at the next tick. */
    private void onRespawn(PlayerRespawnEvent event) {
        PlayerBody body = new PlayerBody(event.getPlayer());
        confined(event.getPlayer())
                .flatMap(session -> core.confinement().centre(session, body))
                .filter(centre -> centre.world().equals(body.place().world()))
                .ifPresent(centre -> event.setRespawnPosition(PlayerBody.position(centre)));
    }

    /** The events of these packets cannot be cancelled. */
    private void onPacket(PlayerPacketEvent event) {
        switch (event.getPacket()) {
            case ClientInteractEntityPacket _, ClientVehicleMovePacket _, ClientSpectatePacket _ ->
                cancelIfConfined(event.getPlayer(), event);
            default -> {}
        }
    }

    private void onDamage(EntityDamageEvent event) {
        cancelIfConfined(event.getEntity(), event);
        cancelIfConfined(event.getDamage().getAttacker(), event);
    }

    private void cancelIfConfined(@Nullable Entity entity, CancellableEvent event) {
        if (entity instanceof Player player && confined(player).isPresent()) {
            event.setCancelled(true);
        }
    }

    private Optional<Session> confined(Player player) {
        return players.sessionOf(player).filter(Session::isConfined);
    }
}
