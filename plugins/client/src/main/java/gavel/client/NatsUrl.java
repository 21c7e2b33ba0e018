package gavel.client;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A NATS URL, with its secrets taken out of the servers' addresses so that they never reach a log. */
record NatsUrl(
        List<String> servers,
        boolean insistsOnTls,
        @Nullable String user,
        @Nullable String password,
        @Nullable String token) {
    private static final Pattern SERVER = Pattern.compile(
            "(?:(nats|tls)://)?(?:(.*)@)?((?:[\\w.-]+|\\[[0-9a-f:.]+])(?::\\d{1,5})?)/?", Pattern.CASE_INSENSITIVE);

    static NatsUrl parse(String url) {
        List<String> servers = new ArrayList<>();
        boolean tls = false;
        String secrets = null;
        for (String server : url.split(",", -1)) {
            Matcher parts = SERVER.matcher(server.strip());
            if (!parts.matches() || (parts.group(1) == null && server.contains("://"))) {
                throw new IllegalArgumentException(
                        "the NATS URL cannot be read; write it as nats://USER:PASSWORD@HOST:PORT, and percent-encode a comma in a password");
            }
            servers.add("nats://" + parts.group(3));
            tls |= "tls".equalsIgnoreCase(parts.group(1));
            secrets = secrets == null ? parts.group(2) : secrets;
        }
        if (secrets == null) {
            return new NatsUrl(servers, tls, null, null, null);
        }
        String[] halves = secrets.split(":", 2);
        return halves.length == 2
                ? new NatsUrl(servers, tls, decode(halves[0]), decode(halves[1]), null)
                : new NatsUrl(servers, tls, null, null, decode(secrets));
    }

    /** A plus sign, and a percent sign that starts no code, stand for themselves. */
    private static String decode(String text) {
        return URLDecoder.decode(
                text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), StandardCharsets.UTF_8);
    }

    @Override
    public String toString() {
        return String.join(", ", servers);
    }
}
