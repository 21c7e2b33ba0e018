package gavel.client;

import java.math.BigInteger;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An address, or a range in CIDR form. An IPv4 address is held as its IPv6-mapped form, so that both compare alike. */
record AddressRange(BigInteger bits, int prefixLength) {
    private static final int WIDTH = 128;
    private static final BigInteger MAPPED = BigInteger.valueOf(0xffff).shiftLeft(32);
    private static final Pattern LITERAL = Pattern.compile(
            "((?:(?:25[0-5]|2[0-4]\\d|1?\\d?\\d)\\.){3}(?:25[0-5]|2[0-4]\\d|1?\\d?\\d)|[0-9a-fA-F]*:[0-9a-fA-F:.]+)(?:%[\\w.-]+)?(?:/(\\d{1,3}))?");

    /** Empty for anything but a literal: DNS is never asked. */
    static Optional<AddressRange> parse(@Nullable String text) {
        Matcher parts = LITERAL.matcher(text == null ? "" : text);
        if (!parts.matches()) {
            return Optional.empty();
        }
        try {
            byte[] bytes = InetAddress.getByName(parts.group(1)).getAddress();
            BigInteger bits = new BigInteger(1, bytes);
            int length = parts.group(2) == null ? WIDTH : Integer.parseInt(parts.group(2)) + WIDTH - 8 * bytes.length;
            return Optional.of(new AddressRange(bytes.length == 4 ? bits.or(MAPPED) : bits, length));
        } catch (UnknownHostException malformed) {
            return Optional.empty();
        }
    }

    boolean contains(AddressRange address) {
        return bits.xor(address.bits).bitLength() <= WIDTH - prefixLength;
    }
}
