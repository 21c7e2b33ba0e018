package gavel.paper.stories;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gavel.paper.GavelPaper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import org.bukkit.permissions.Permission;
import org.bukkit.permissions.PermissionDefault;
import org.junit.jupiter.api.Test;

class StartTest extends Story {
    @Test
    void theDescriptionNamesTheVersionAndFolia() throws IOException {
        assertEquals("Gavel", plugin.getName());
        assertTrue(plugin.getPluginMeta().getVersion().matches("\\d+\\.\\d+\\.\\d+.*"));
        try (var file = GavelPaper.class.getResourceAsStream("/plugin.yml")) {
            assertContains(new String(file.readAllBytes(), StandardCharsets.UTF_8), "folia-supported: true");
        }
    }

    @Test
    void operatorsGetEveryPermissionButTheBypass() {
        List<Permission> declared = plugin.getPluginMeta().getPermissions();

        assertEquals(
                List.of("gavel.punish.bypass"),
                declared.stream()
                        .filter(permission -> permission.getDefault() != PermissionDefault.OP)
                        .map(Permission::getName)
                        .toList());
        assertTrue(declared.stream()
                .allMatch(permission -> permission.getChildren().isEmpty()));
    }

    @Test
    void badSettingsRefuseEveryone() throws IOException {
        configure("url: " + service.url(), "when-unreachable: maybe");
        enable();

        assertDenied(logIn(visitor("Alex")), "try again");
        assertTrue(wasLogged("when-unreachable"));
    }

    @Test
    void silenceFromGavelRefusesEveryone() throws IOException {
        configure("url: " + service.url(), "prefix: nobody.listens");
        enable();

        assertDenied(logIn(visitor("Alex")), "try again");
    }

    @Test
    void aFailedStartClosesTheServer() {
        Visitor early = join("Early");
        server.hasBrokenSettings = true;
        enable();

        assertTrue(plugin.isEnabled());
        assertTrue(wasLogged("could not start"));
        assertDenied(logIn(visitor("Alex")), "try again");
        assertContains(awaitKick(early), "try again");
        assertContains(awaitKick(enter(visitor("Smuggled"))), "try again");
    }

    @Test
    void thoseAlreadyOnlineAreChecked() {
        Visitor banned = join("Banned");
        Visitor muted = join("Muted");
        Visitor innocent = join("Innocent");
        punish("BAN", banned);
        punish("MUTE", muted);
        enable();

        assertContains(awaitKick(banned), "griefing");
        await(() -> api().isMuted(muted.getUniqueId()) && !chat(innocent).isCancelled());
        assertTrue(innocent.isOnline());
    }

    @Test
    void theServersOwnBansAreWarnedOf() {
        Visitor alex = visitor("Alex");
        server.getPlayerList().getProfileBans().addBan(alex.getPlayerProfile(), "old", (Instant) null, "Mira");
        server.banIP(alex.ip);
        enable();

        assertTrue(wasLogged("banned-players.json"));
        assertTrue(wasLogged("banned-ips.json"));
    }

    @Test
    void offlineModeIsWarnedOf() {
        server.setOnlineMode(false);
        enable();

        assertTrue(wasLogged("offline mode"));
    }

    @Test
    void aCleanServerBehindAnAuthenticatingProxyGetsNoWarning() {
        server.setOnlineMode(false);
        server.isBehindAuthenticatingProxy = true;
        enable();

        assertNotNull(api());
        assertFalse(wasLogged("offline mode"));
        assertFalse(wasLogged(".json"));
    }
}
