package gavel.paper.stories;

import io.papermc.paper.configuration.ServerConfiguration;
import java.util.HashMap;
import java.util.Map;
import org.mockbukkit.mockbukkit.ServerMock;

/** MockBukkit's server, with the settings that it lacks. */
@SuppressWarnings("unchecked") // MockBukkit overrides a generic method with a raw one.
final class StoryServer extends ServerMock {
    final Map<String, String[]> commandAliases = new HashMap<>();
    boolean isBehindAuthenticatingProxy;
    boolean hasBrokenSettings;

    @Override
    public Map<String, String[]> getCommandAliases() {
        return commandAliases;
    }

    @Override
    public ServerConfiguration getServerConfig() {
        if (hasBrokenSettings) {
            throw new NoSuchMethodError("getServerConfig");
        }
        return new ServerConfiguration() {
            @Override
            public boolean isProxyOnlineMode() {
                return getOnlineMode() || isBehindAuthenticatingProxy;
            }

            @Override
            public boolean isProxyEnabled() {
                return isBehindAuthenticatingProxy;
            }
        };
    }
}
