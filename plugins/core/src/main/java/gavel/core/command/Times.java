package gavel.core.command;

import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells a time from the start of a reason. Where a time is optional, a mistyped one must never make a ban permanent. */
final class Times {
    private static final String UNIT =
            "(?:s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?|w|wks?|weeks?|mos?|months?|y|yrs?|years?)";
    private static final Pattern PART =
            Pattern.compile("(\\d{1,9}(?:\\.\\d{1,9})?)(" + UNIT + ")(?![a-z])", Pattern.CASE_INSENSITIVE);
    private static final Pattern PERMANENT = Pattern.compile("perm|permanent|forever", Pattern.CASE_INSENSITIVE);
    /** A word that starts with a number or a sign, ends like a time (l0d), is one backwards (d7), or is a bare unit. */
    private static final Pattern ATTEMPT = Pattern.compile(
            "\\P{L}*\\p{N}.*|.{1,2}\\d+" + UNIT + "|" + UNIT + "\\d+|" + UNIT, Pattern.CASE_INSENSITIVE);

    private static final Pattern WITHIN_TEXT =
            Pattern.compile("(?<!\\S)(?:\\d[\\d.]* ?" + UNIT + "){1,4}(?![\\p{L}\\d])", Pattern.CASE_INSENSITIVE);

    private Times() {}

    /** Finds a time that was typed within the reason, as in "griefing for 7 days". */
    static Optional<String> findIn(String text) {
        return WITHIN_TEXT.matcher(text).results().map(MatchResult::group).findFirst();
    }

    /** Whether it is a number and a unit, perhaps with a slip in it. "2nd" and "3strikes" are not. */
    static boolean startsLikeOne(String word) {
        return length(word).isPresent() || word.matches("(?i)[\\d.]+[mhdwy]\\w?");
    }

    static boolean isTime(String word) {
        return PERMANENT.matcher(word).matches() || length(word).isPresent();
    }

    static boolean isAttempt(String word) {
        return isTime(word) || ATTEMPT.matcher(word).matches();
    }

    /** Reads a word such as {@code 1d12h}. A bare M is none, since it could be minutes or months. */
    static Optional<Duration> length(String word) {
        Matcher part = PART.matcher(word);
        double seconds = 0;
        for (int at = 0; at < word.length(); at = part.end()) {
            if (!part.region(at, word.length()).lookingAt() || part.group(2).equals("M")) {
                return Optional.empty();
            }
            seconds +=
                    Double.parseDouble(part.group(1)) * secondsIn(part.group(2).toLowerCase(Locale.ROOT));
        }
        return seconds > 0 ? Optional.of(Duration.ofMillis(Math.round(seconds * 1000))) : Optional.empty();
    }

    private static long secondsIn(String unit) {
        long day = 86_400;
        return switch (unit.charAt(0)) {
            case 's' -> 1;
            case 'm' -> unit.startsWith("mo") ? 30 * day : 60;
            case 'h' -> 3600;
            case 'd' -> day;
            case 'w' -> 7 * day;
            default -> 365 * day;
        };
    }
}
