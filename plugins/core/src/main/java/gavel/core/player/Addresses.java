package gavel.core.player;

import gavel.client.protocol.Punishment;
import gavel.core.settings.Texts;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Keeps addresses from those who lack the permission to see them. */
public final class Addresses {
    /** Wider than what Gavel writes, which is canonical: dotted IPv4, or IPv6 with two colons in a row or all seven. */
    private static final Pattern ADDRESS = Pattern.compile(
            "(?:\\d{1,3}(?:\\.\\d{1,3}){3}|(?:\\p{XDigit}{1,4}:){7}\\p{XDigit}{1,4}|(?:\\p{XDigit}{1,4}(?::\\p{XDigit}{1,4}){0,6})?::[\\p{XDigit}:]*)(?:/\\d{1,3})?");

    private Addresses() {}

    /** Whether staff typed an address or a range, and not a name or an id. */
    public static boolean looksLikeOne(String word) {
        return word.matches("\\d{1,3}\\.[\\d.*/:]+")
                || word.matches("\\[?\\p{XDigit}{0,4}:\\p{XDigit}{0,4}:[\\p{XDigit}:.\\]/]*");
    }

    /** For a text of Gavel's that has no colour codes, such as an error. */
    public static String hideFrom(Sender reader, String text, Texts texts) {
        return reader.hasPermission(Permissions.ADDRESSES)
                ? text
                : ADDRESS.matcher(text).replaceAll(Matcher.quoteReplacement(texts.get("hidden-address")));
    }

    /** A record's player, with its address if the reader may see that. */
    public static Object targetOf(Punishment punishment, Sender reader, Texts texts) {
        String player = punishment.name() != null ? punishment.name() : punishment.player();
        String address = reader.hasPermission(Permissions.ADDRESSES) ? punishment.ip() : null;
        if (player == null) {
            return address != null ? address : texts.part("hidden-address");
        }
        return address == null
                ? player
                : texts.part("target-with-address", Map.of("target", player, "address", address));
    }
}
