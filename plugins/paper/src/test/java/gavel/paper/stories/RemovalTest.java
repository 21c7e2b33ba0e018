package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import net.kyori.adventure.text.Component;
import net.kyori.adventure.text.format.TextColor;
import org.bukkit.event.EventPriority;
import org.bukkit.event.player.PlayerKickEvent;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RemovalTest extends Story {
    @BeforeEach
    void start() {
        enable();
    }

    @ParameterizedTest
    @ValueSource(strings = {"BAN", "KICK"})
    void anOnlinePlayerIsRemoved(String type) {
        Visitor alex = join("Alex");
        Visitor bystander = join("Sam");
        punish(type, alex);

        assertContains(awaitKick(alex), "griefing");
        assertTrue(bystander.isOnline());
    }

    @Test
    void anotherPluginCannotCancelTheKick() {
        listen(PlayerKickEvent.class, EventPriority.HIGH, kick -> kick.setCancelled(true));
        Visitor alex = join("Alex");
        punish("BAN", alex);

        assertContains(awaitKick(alex), "griefing");
    }

    @Test
    void aReasonIsNeverMarkup() {
        String reason = "<click:run_command:'/op me'>&cfree</click>";
        Visitor alex = join("Alex");
        issue(punishment("KICK", alex).reason(reason));

        assertContains(awaitKick(alex), reason);
    }

    @Test
    void aHexColourIsRead() throws IOException {
        disable();
        Files.writeString(plugin.getDataFolder().toPath().resolve("messages.yml"), "try-again: \"&#12ab9fLater\"");
        configure("url: " + service.url(), "prefix: nobody.listens");
        enable();

        assertEquals(
                Component.text("Later", TextColor.color(0x12ab9f)),
                logIn(visitor("Alex")).kickMessage().compact());
    }

    @Test
    void aWarningIssuedWhileAwayIsShownAtTheJoin() {
        Visitor alex = visitor("Alex");
        issue(punishment("WARN", alex).silent(true));
        join(alex);

        assertEquals(1, alex.timesTold("griefing"));
    }
}
