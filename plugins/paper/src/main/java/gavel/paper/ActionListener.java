package gavel.paper;

import com.destroystokyo.paper.event.player.PlayerLaunchProjectileEvent;
import io.papermc.paper.event.player.PrePlayerAttackEntityEvent;
import java.util.function.Function;
import org.bukkit.entity.Entity;
import org.bukkit.event.Cancellable;
import org.bukkit.event.Event;
import org.bukkit.event.block.BlockBreakEvent;
import org.bukkit.event.block.BlockPlaceEvent;
import org.bukkit.event.entity.EntityDamageEvent;
import org.bukkit.event.entity.EntityPickupItemEvent;
import org.bukkit.event.entity.EntityShootBowEvent;
import org.bukkit.event.entity.FoodLevelChangeEvent;
import org.bukkit.event.entity.ProjectileLaunchEvent;
import org.bukkit.event.hanging.HangingBreakByEntityEvent;
import org.bukkit.event.inventory.InventoryClickEvent;
import org.bukkit.event.inventory.InventoryDragEvent;
import org.bukkit.event.player.PlayerArmorStandManipulateEvent;
import org.bukkit.event.player.PlayerBucketEmptyEvent;
import org.bukkit.event.player.PlayerBucketFillEvent;
import org.bukkit.event.player.PlayerDropItemEvent;
import org.bukkit.event.player.PlayerEvent;
import org.bukkit.event.player.PlayerInteractAtEntityEvent;
import org.bukkit.event.player.PlayerInteractEntityEvent;
import org.bukkit.event.player.PlayerInteractEvent;
import org.bukkit.event.player.PlayerSwapHandItemsEvent;
import org.bukkit.event.vehicle.VehicleDamageEvent;
import org.bukkit.plugin.Plugin;
import org.jspecify.annotations.Nullable;

/** Keeps a restrained player from touching the world, and the world from hurting them. */
record ActionListener(Players players) {
    void register(Plugin plugin) {
        Veto veto = new Veto(plugin);
        refuseHarm(veto);
        refuseBuilding(veto);
        refuseInteraction(veto);
        refuseItems(veto);
    }

    private void refuseHarm(Veto veto) {
        refuse(veto, EntityDamageEvent.class, EntityDamageEvent::getEntity);
        refuse(veto, EntityDamageEvent.class, event -> event.getDamageSource().getCausingEntity());
        refuse(veto, PrePlayerAttackEntityEvent.class, PlayerEvent::getPlayer);
        refuse(veto, VehicleDamageEvent.class, VehicleDamageEvent::getAttacker);
        refuse(veto, FoodLevelChangeEvent.class, FoodLevelChangeEvent::getEntity);
        // The first two come before the item is used up, and the last covers whatever they do not.
        refuse(veto, PlayerLaunchProjectileEvent.class, PlayerEvent::getPlayer);
        refuse(veto, EntityShootBowEvent.class, EntityShootBowEvent::getEntity);
        refuse(
                veto,
                ProjectileLaunchEvent.class,
                event -> event.getEntity().getShooter() instanceof Entity shooter ? shooter : null);
    }

    private void refuseBuilding(Veto veto) {
        refuse(veto, BlockBreakEvent.class, BlockBreakEvent::getPlayer);
        refuse(veto, BlockPlaceEvent.class, BlockPlaceEvent::getPlayer);
        refuse(veto, HangingBreakByEntityEvent.class, HangingBreakByEntityEvent::getRemover);
        refuse(veto, PlayerBucketEmptyEvent.class, PlayerEvent::getPlayer);
        refuse(veto, PlayerBucketFillEvent.class, PlayerEvent::getPlayer);
    }

    private void refuseInteraction(Veto veto) {
        refuse(veto, PlayerInteractEvent.class, PlayerEvent::getPlayer);
        refuse(veto, PlayerInteractEntityEvent.class, PlayerEvent::getPlayer);
        refuse(veto, PlayerInteractAtEntityEvent.class, PlayerEvent::getPlayer);
        refuse(veto, PlayerArmorStandManipulateEvent.class, PlayerEvent::getPlayer);
    }

    private void refuseItems(Veto veto) {
        refuse(veto, PlayerDropItemEvent.class, PlayerEvent::getPlayer);
        refuse(veto, EntityPickupItemEvent.class, EntityPickupItemEvent::getEntity);
        refuse(veto, PlayerSwapHandItemsEvent.class, PlayerEvent::getPlayer);
        refuse(veto, InventoryClickEvent.class, InventoryClickEvent::getWhoClicked);
        refuse(veto, InventoryDragEvent.class, InventoryDragEvent::getWhoClicked);
    }

    private <E extends Event & Cancellable> void refuse(
            Veto veto, Class<E> type, Function<E, @Nullable Entity> entityOf) {
        veto.when(type, event -> players.isRestrained(entityOf.apply(event)));
    }
}
