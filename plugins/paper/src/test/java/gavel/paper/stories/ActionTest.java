package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.destroystokyo.paper.event.player.PlayerLaunchProjectileEvent;
import io.papermc.paper.event.player.PrePlayerAttackEntityEvent;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.bukkit.Material;
import org.bukkit.block.Block;
import org.bukkit.block.BlockFace;
import org.bukkit.damage.DamageSource;
import org.bukkit.damage.DamageType;
import org.bukkit.entity.ArmorStand;
import org.bukkit.entity.Arrow;
import org.bukkit.entity.Item;
import org.bukkit.entity.ItemFrame;
import org.bukkit.entity.Pig;
import org.bukkit.event.Event;
import org.bukkit.event.block.Action;
import org.bukkit.event.block.BlockBreakEvent;
import org.bukkit.event.block.BlockPlaceEvent;
import org.bukkit.event.entity.EntityDamageEvent;
import org.bukkit.event.entity.EntityPickupItemEvent;
import org.bukkit.event.entity.EntityShootBowEvent;
import org.bukkit.event.entity.FoodLevelChangeEvent;
import org.bukkit.event.entity.ProjectileLaunchEvent;
import org.bukkit.event.hanging.HangingBreakByEntityEvent;
import org.bukkit.event.inventory.ClickType;
import org.bukkit.event.inventory.InventoryAction;
import org.bukkit.event.inventory.InventoryClickEvent;
import org.bukkit.event.inventory.InventoryDragEvent;
import org.bukkit.event.inventory.InventoryType;
import org.bukkit.event.player.PlayerArmorStandManipulateEvent;
import org.bukkit.event.player.PlayerBucketEmptyEvent;
import org.bukkit.event.player.PlayerBucketFillEvent;
import org.bukkit.event.player.PlayerDropItemEvent;
import org.bukkit.event.player.PlayerInteractAtEntityEvent;
import org.bukkit.event.player.PlayerInteractEntityEvent;
import org.bukkit.event.player.PlayerInteractEvent;
import org.bukkit.event.player.PlayerSwapHandItemsEvent;
import org.bukkit.event.vehicle.VehicleDamageEvent;
import org.bukkit.inventory.EquipmentSlot;
import org.bukkit.inventory.InventoryView;
import org.bukkit.inventory.ItemStack;
import org.bukkit.util.Vector;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ActionTest extends Story {
    @ParameterizedTest
    @ValueSource(strings = {"FREEZE", "JAIL"})
    void aConfinedPlayerCanDoNothingThatAFreeOneCan(String type) {
        enable();
        Visitor alex = join("Alex");
        for (Event action : actionsOf(alex)) {
            assertTrue(action.callEvent(), action.getEventName());
        }

        restrict(type, alex);

        actionsOf(alex).forEach(this::assertRefused);
    }

    private List<Event> actionsOf(Visitor player) {
        return Stream.of(harm(player), building(player), interaction(player), items(player))
                .flatMap(List::stream)
                .toList();
    }

    private List<Event> harm(Visitor player) {
        Pig pig = world.spawn(at(1, 5, 1), Pig.class);
        Arrow arrow = world.spawn(at(1, 5, 1), Arrow.class);
        arrow.setShooter(player);
        ItemStack bow = new ItemStack(Material.BOW);
        DamageSource shot = DamageSource.builder(DamageType.ARROW)
                .withCausingEntity(player)
                .withDirectEntity(arrow)
                .build();
        return List.of(
                new EntityDamageEvent(
                        player,
                        EntityDamageEvent.DamageCause.FALL,
                        DamageSource.builder(DamageType.FALL).build(),
                        1),
                new EntityDamageEvent(pig, EntityDamageEvent.DamageCause.PROJECTILE, shot, 1),
                new PrePlayerAttackEntityEvent(player, pig, true),
                new VehicleDamageEvent(pig, player, 1),
                new FoodLevelChangeEvent(player, 1, null),
                new PlayerLaunchProjectileEvent(player, bow, arrow),
                new EntityShootBowEvent(player, bow, bow, arrow, EquipmentSlot.HAND, 1, true),
                new ProjectileLaunchEvent(arrow));
    }

    private List<Event> building(Visitor player) {
        Block block = world.getBlockAt(1, 4, 1);
        ItemStack held = new ItemStack(Material.BUCKET);
        return List.of(
                new BlockBreakEvent(block, player),
                new BlockPlaceEvent(block, block.getState(), block, held, player, true, EquipmentSlot.HAND),
                new HangingBreakByEntityEvent(world.spawn(at(1, 5, 1), ItemFrame.class), player),
                new PlayerBucketEmptyEvent(
                        player, block, block, BlockFace.UP, Material.BUCKET, held, EquipmentSlot.HAND),
                new PlayerBucketFillEvent(
                        player, block, block, BlockFace.UP, Material.BUCKET, held, EquipmentSlot.HAND));
    }

    private List<Event> interaction(Visitor player) {
        ArmorStand stand = world.spawn(at(1, 5, 1), ArmorStand.class);
        ItemStack held = new ItemStack(Material.STICK);
        return List.of(
                new PlayerInteractEvent(
                        player, Action.RIGHT_CLICK_BLOCK, held, world.getBlockAt(1, 4, 1), BlockFace.UP),
                new PlayerInteractEntityEvent(player, stand),
                new PlayerInteractAtEntityEvent(player, stand, new Vector()),
                new PlayerArmorStandManipulateEvent(player, stand, held, held, EquipmentSlot.HEAD, EquipmentSlot.HAND));
    }

    private List<Event> items(Visitor player) {
        ItemStack held = new ItemStack(Material.STICK);
        Item dropped = world.dropItem(at(1, 5, 1), held);
        InventoryView view = Fakes.of(InventoryView.class, Map.of("getPlayer", player, "convertSlot", 0));
        return List.of(
                new PlayerDropItemEvent(player, dropped),
                new EntityPickupItemEvent(player, dropped, 0),
                new PlayerSwapHandItemsEvent(player, held, held),
                new InventoryClickEvent(
                        view, InventoryType.SlotType.CONTAINER, 0, ClickType.LEFT, InventoryAction.PICKUP_ALL),
                new InventoryDragEvent(view, held, held, false, Map.of(0, held)));
    }
}
