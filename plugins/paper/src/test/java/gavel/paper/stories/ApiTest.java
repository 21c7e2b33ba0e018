package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gavel.paper.event.PunishmentExpiredEvent;
import gavel.paper.event.PunishmentIssuedEvent;
import gavel.paper.event.PunishmentRevokedEvent;
import gavel.paper.event.StateChangedEvent;
import java.util.ArrayList;
import java.util.List;
import org.bukkit.Bukkit;
import org.bukkit.event.EventPriority;
import org.bukkit.event.player.PlayerJoinEvent;
import org.bukkit.event.player.PlayerQuitEvent;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ApiTest extends Story {
    private final List<String> heard = new ArrayList<>();
    private Visitor alex;

    @BeforeEach
    void start() {
        enable();
        alex = join("Alex");
        listen(
                PunishmentIssuedEvent.class,
                EventPriority.NORMAL,
                event -> hear(
                        event.punishment().player(),
                        "issued " + event.punishment().type()));
        listen(
                PunishmentRevokedEvent.class,
                EventPriority.NORMAL,
                event -> hear(
                        event.punishment().player(),
                        "revoked " + event.punishment().type()));
        listen(
                PunishmentExpiredEvent.class,
                EventPriority.NORMAL,
                event -> hear(
                        event.punishment().player(),
                        "expired " + event.punishment().type()));
        listen(
                StateChangedEvent.class,
                EventPriority.NORMAL,
                event -> hear(event.player(), event.type() + " " + event.enabled() + " " + event.scopes()));
    }

    private void hear(String player, String what) {
        assertTrue(Bukkit.isPrimaryThread());
        if (alex.getUniqueId().toString().equals(player)) {
            heard.add(what);
        }
    }

    @Test
    void anotherPluginIssuesAndAsks() {
        api().issue(punishment("MUTE", alex)).join();
        await(() -> api().isMuted(alex.getUniqueId()));

        assertEquals(
                "griefing",
                api().active(alex.getUniqueId(), "MUTE").orElseThrow().reason());
        assertFalse(api().isFrozen(alex.getUniqueId()));
    }

    @Test
    void thePlayerIsKnownFromJoinToQuit() {
        Visitor sam = visitor("Sam");
        punish("MUTE", sam);
        List<Boolean> answers = new ArrayList<>();
        listen(PlayerJoinEvent.class, EventPriority.NORMAL, event -> answers.add(api().isMuted(sam.getUniqueId())));
        listen(PlayerQuitEvent.class, EventPriority.NORMAL, event -> answers.add(api().isMuted(sam.getUniqueId())));
        join(sam).quit();

        assertEquals(List.of(true, true), answers);
        assertFalse(api().isMuted(sam.getUniqueId()));
    }

    @Test
    void eventsWaitForTheServerAndComeInOrder() {
        punish("MUTE", alex);
        lift("MUTE", alex);
        assertEquals(List.of(), heard);
        await(() -> heard.size() >= 4);

        assertEquals(List.of("issued MUTE", "MUTE true [network]", "revoked MUTE", "MUTE false []"), heard);
    }

    @Test
    void anExpiryIsAnEvent() {
        issue(punishment("MUTE", alex).duration("1s"));
        await(() -> heard.contains("expired MUTE"));

        assertFalse(api().isMuted(alex.getUniqueId()));
    }
}
