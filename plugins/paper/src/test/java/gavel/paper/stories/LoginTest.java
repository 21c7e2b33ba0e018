package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.destroystokyo.paper.profile.PlayerProfile;
import com.destroystokyo.paper.profile.ProfileProperty;
import gavel.client.protocol.Issue;
import gavel.core.player.ProxyMark;
import java.util.Map;
import net.kyori.adventure.text.Component;
import org.bukkit.event.EventPriority;
import org.bukkit.event.block.BlockBreakEvent;
import org.bukkit.event.player.AsyncPlayerPreLoginEvent;
import org.bukkit.event.player.PlayerMoveEvent;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LoginTest extends Story {
    @BeforeEach
    void start() {
        enable();
    }

    @Test
    void anInnocentPlayerPlaysAtOnce() {
        assertFalse(chat(join("Alex")).isCancelled());
    }

    @Test
    void aBannedPlayerIsRefusedWithGavelsMessage() {
        Visitor alex = visitor("Alex");
        punish("BAN", alex);

        assertDenied(logIn(alex), "griefing");
    }

    @Test
    void aBannedAddressIsRefused() {
        Visitor alex = visitor("Alex");
        issue(new Issue(MIRA).type("BAN").ip(alex.ip.getHostAddress()).reason("bots"));

        assertDenied(logIn(alex), "bots");
    }

    @Test
    void anythingThrownRefusesTheLogin() {
        PlayerProfile broken = Fakes.of(PlayerProfile.class, Map.of());

        assertDenied(logIn(visitor("Alex"), broken), "try again");
    }

    @Test
    void anotherPluginsRefusalStands() {
        listen(AsyncPlayerPreLoginEvent.class, EventPriority.NORMAL, LoginTest::refuseForMaintenance);

        assertDenied(logIn(visitor("Alex")), "Maintenance");
    }

    @Test
    void aLaterPluginCannotAllowABannedPlayer() {
        listen(AsyncPlayerPreLoginEvent.class, EventPriority.HIGHEST, AsyncPlayerPreLoginEvent::allow);
        Visitor alex = visitor("Alex");
        punish("BAN", alex);

        assertDenied(logIn(alex), "griefing");
    }

    @Test
    void aLoginThatOthersRefuseAndThenAllowIsChecked() {
        listen(AsyncPlayerPreLoginEvent.class, EventPriority.NORMAL, LoginTest::refuseForMaintenance);
        listen(AsyncPlayerPreLoginEvent.class, EventPriority.HIGHEST, AsyncPlayerPreLoginEvent::allow);
        Visitor alex = visitor("Alex");
        punish("BAN", alex);

        assertDenied(logIn(alex), "griefing");
    }

    @Test
    void aBannedPlayerWhoJoinsAnywayCanDoNothingAndIsRemoved() {
        listen(AsyncPlayerPreLoginEvent.class, EventPriority.MONITOR, AsyncPlayerPreLoginEvent::allow);
        Visitor alex = visitor("Alex");
        punish("BAN", alex);
        join(alex);

        assertTrue(chat(alex).isCancelled());
        assertFalse(mayType(alex, "/spawn"));
        assertRefused(new PlayerMoveEvent(alex, alex.getLocation(), at(1, 5, 1)));
        assertRefused(new BlockBreakEvent(world.getBlockAt(0, 4, 0), alex));
        assertContains(awaitKick(alex), "griefing");
    }

    @Test
    void aPlayerWhoIsReconfiguredIsCheckedAndPlaysOn() {
        Visitor alex = join("Alex");
        alex.disconnect();
        Visitor again = enter(new Visitor(server, alex));

        assertTrue(chat(again).isCancelled());
        await(() -> !chat(again).isCancelled());
    }

    @Test
    void aBanDuringTheLoginIsNotMissed() {
        Visitor alex = visitor("Alex");
        logIn(alex);
        punish("BAN", alex);

        assertContains(awaitKick(enter(alex)), "griefing");
    }

    @Test
    void anAdmissionEndsWithItsConnection() {
        Visitor alex = visitor("Alex");
        logIn(alex);
        alex.closeConnection();

        assertUnchecked(enter(alex));
    }

    @Test
    void anAdmissionEndsWhenALaterPluginRefuses() {
        listen(AsyncPlayerPreLoginEvent.class, EventPriority.HIGHEST, LoginTest::refuseForMaintenance);
        Visitor alex = visitor("Alex");

        assertDenied(logIn(alex), "Maintenance");
        assertUnchecked(enter(alex));
    }

    @Test
    void anAdmissionThatIsNeverUsedEnds() {
        Visitor alex = visitor("Alex");
        logIn(alex);
        tick(5 * 60 * 20 + 1);

        assertUnchecked(enter(alex));
    }

    @Test
    void aDuplicateLoginOutlivesTheOldConnection() {
        Visitor old = join("Alex");
        Visitor again = new Visitor(server, old);
        logIn(again);
        old.quit();
        enter(again);

        assertFalse(chat(again).isCancelled());
        restrict("MUTE", again);
        assertTrue(chat(again).isCancelled());
    }

    @Test
    void theProxysMarkNamesThisServer() {
        Visitor alex = visitor("Alex");
        issue(punishment("BAN", alex).scope("group:skyblock"));

        assertDenied(logIn(alex, marked(alex, "skyblock")), "griefing");
        assertEquals(
                AsyncPlayerPreLoginEvent.Result.ALLOWED,
                logIn(alex, marked(alex, "lobby")).getLoginResult());
    }

    private PlayerProfile marked(Visitor player, String group) {
        PlayerProfile profile = server.createProfile(player.getUniqueId(), player.getName());
        profile.setProperty(new ProfileProperty(ProxyMark.PROPERTY, new ProxyMark(group, group + "-1").value()));
        return profile;
    }

    private void assertUnchecked(Visitor player) {
        assertTrue(chat(player).isCancelled());
        assertEquals(1, player.timesTold("try again"));
    }

    private static void refuseForMaintenance(AsyncPlayerPreLoginEvent login) {
        login.disallow(AsyncPlayerPreLoginEvent.Result.KICK_OTHER, Component.text("Maintenance"));
    }
}
