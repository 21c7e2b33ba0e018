package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.papermc.paper.event.player.AsyncChatEvent;
import io.papermc.paper.event.player.PlayerNameEntityEvent;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import net.kyori.adventure.text.Component;
import org.bukkit.Material;
import org.bukkit.block.sign.Side;
import org.bukkit.entity.Pig;
import org.bukkit.event.Cancellable;
import org.bukkit.event.EventPriority;
import org.bukkit.event.block.SignChangeEvent;
import org.bukkit.event.inventory.PrepareAnvilEvent;
import org.bukkit.event.player.AsyncPlayerChatEvent;
import org.bukkit.event.player.PlayerEditBookEvent;
import org.bukkit.inventory.ItemStack;
import org.bukkit.inventory.meta.BookMeta;
import org.bukkit.inventory.view.AnvilView;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.mockbukkit.mockbukkit.inventory.AnvilInventoryMock;

class MuteTest extends Story {
    private Visitor alex;

    @BeforeEach
    void muteAlex() {
        enable();
        alex = visitor("Alex");
        issue(punishment("MUTE", alex).silent(true));
        join(alex).forgetMessages();
    }

    @Test
    @SuppressWarnings("deprecation")
    void bothChatEventsAreCancelledAndThePlayerIsToldOnce() {
        assertRefused(new AsyncPlayerChatEvent(true, alex, "hello", new HashSet<>()));
        assertTrue(chat(alex).isCancelled());
        assertEquals(1, alex.timesTold("You are muted"));
    }

    @Test
    @SuppressWarnings("deprecation")
    void chatPluginsSeeItCancelledAndCannotUndoIt() {
        List<Boolean> seen = new CopyOnWriteArrayList<>();
        Consumer<Cancellable> undo = event -> {
            seen.add(event.isCancelled());
            event.setCancelled(false);
        };
        listen(AsyncPlayerChatEvent.class, EventPriority.NORMAL, undo::accept);
        listen(AsyncChatEvent.class, EventPriority.NORMAL, undo::accept);

        assertRefused(new AsyncPlayerChatEvent(true, alex, "hello", new HashSet<>()));
        assertTrue(chat(alex).isCancelled());
        assertEquals(List.of(true, true), seen);
    }

    @Test
    void chatReturnsWhenTheMuteIsLifted() {
        lift("MUTE", alex);
        await(() -> alex.timesTold("You can chat again") == 1);

        assertFalse(chat(alex).isCancelled());
    }

    @Test
    void theBypassLiftsItButBeingAnOperatorDoesNot() {
        alex.setOp(true);
        assertTrue(chat(alex).isCancelled());

        alex.addAttachment(otherPlugin, "gavel.punish.bypass", true);
        assertFalse(chat(alex).isCancelled());
    }

    @Test
    void privateMessagesAreRefusedInEverySpelling() {
        server.getCommandMap().register("essentials", new OtherCommand("msg", "emsg"));
        server.commandAliases.put("psst", new String[] {"emsg $1-"});

        for (String label : List.of("msg", "MSG", "minecraft:tell", "emsg", "Essentials:EMsg", "psst")) {
            assertFalse(mayType(alex, "/" + label + " Sam hello"), label);
        }
        assertEquals(6, alex.timesTold("You are muted"));
        assertTrue(mayType(alex, "/spawn"));
    }

    @Test
    void signsBooksAndNameTagsAreRefused() {
        Component words = Component.text("hello");
        BookMeta book = (BookMeta) new ItemStack(Material.WRITABLE_BOOK).getItemMeta();

        assertRefused(new SignChangeEvent(world.getBlockAt(0, 5, 0), alex, List.of(words), Side.FRONT));
        assertRefused(new PlayerEditBookEvent(alex, 0, book, book, false));
        assertRefused(new PlayerNameEntityEvent(alex, world.spawn(at(1, 5, 1), Pig.class), words, true));
        assertEquals(3, alex.timesTold("You are muted"));
    }

    @Test
    void anAnvilRepairsButDoesNotRename() {
        assertNotNull(useAnvil(alex, "Sting", "Sting"));
        assertNull(useAnvil(alex, "Sting", "Insult"));
        assertContains(Visitor.plain(alex.nextActionBar()), "You are muted");
        assertNotNull(useAnvil(join("Sam"), "Sting", "Glamdring"));
    }

    private ItemStack useAnvil(Visitor player, String oldName, String newName) {
        AnvilInventoryMock anvil = new AnvilInventoryMock(player);
        anvil.setFirstItem(sword(oldName));
        AnvilView view = Fakes.of(AnvilView.class, Map.of("getPlayer", player, "getTopInventory", anvil));
        return fire(new PrepareAnvilEvent(view, sword(newName))).getResult();
    }

    private static ItemStack sword(String name) {
        ItemStack sword = new ItemStack(Material.IRON_SWORD);
        sword.editMeta(meta -> meta.displayName(Component.text(name)));
        return sword;
    }
}
