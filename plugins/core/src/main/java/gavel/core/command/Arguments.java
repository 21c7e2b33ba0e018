package gavel.core.command;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The words of {@code TARGET [TIME] [REASON]}. Options may stand anywhere before the reason, or after it. Everything
 * after {@code --} is the reason.
 */
record Arguments(
        String target,
        @Nullable String time,
        @Nullable String reason,
        boolean silent,
        @Nullable String scope) {
    private static final Pattern SCOPE = Pattern.compile("(group|server|service):(.*)", Pattern.CASE_INSENSITIVE);

    /** What a command takes besides a target and a reason. */
    enum Part {
        TIME,
        SILENT,
        SCOPE,
        ALL_SCOPES
    }

    static Arguments parse(List<String> words, Set<Part> parts) {
        return new Parser(words, parts).parse();
    }

    static boolean isOption(String word) {
        return word.matches("-\\p{L}.*|--.+") || SCOPE.matcher(word).matches();
    }

    private static final class Parser {
        private final Deque<String> words;
        private final List<String> afterDashes;
        private final Set<Part> parts;
        private boolean silent;
        private @Nullable String scope;

        Parser(List<String> all, Set<Part> parts) {
            int dashes = all.indexOf("--");
            this.words = new ArrayDeque<>(dashes < 0 ? all : all.subList(0, dashes));
            this.afterDashes = dashes < 0 ? List.of() : all.subList(dashes + 1, all.size());
            this.parts = parts;
        }

        Arguments parse() {
            while (!words.isEmpty() && isOption(words.getLast())) {
                takeOption(words.removeLast());
            }
            takeLeadingOptions();
            String target = words.poll();
            if (target == null) {
                throw Refusal.usage();
            }
            takeLeadingOptions();
            String time = parts.contains(Part.TIME) ? takeTime() : null;
            takeLeadingOptions();
            // In the middle of a reason it was still meant as an option, and a ban that was meant to be silent must be.
            words.stream().filter(word -> word.equals("-s")).findFirst().ifPresent(this::takeOption);
            words.remove("-s");
            // And one that was meant for a few servers must not cover them all.
            words.stream()
                    .filter(word ->
                            parts.contains(Part.SCOPE) && SCOPE.matcher(word).matches())
                    .findFirst()
                    .ifPresent(word -> {
                        throw Refusal.ofWord("bad-flag", word);
                    });
            words.addAll(afterDashes);
            return new Arguments(target, time, words.isEmpty() ? null : String.join(" ", words), silent, scope);
        }

        private @Nullable String takeTime() {
            if (words.isEmpty() || !Times.isAttempt(words.getFirst())) {
                Times.findIn(String.join(" ", words))
                        .or(() -> words.stream().filter(Times::startsLikeOne).findFirst())
                        .ifPresent(time -> {
                            throw Refusal.ofWord("misplaced-time", time);
                        });
                return null;
            }
            String time = takeTimeWord();
            // "1d 12h" is one time, but "1d 3 strikes" is a time and a reason.
            while (Times.length(time).isPresent() && !words.isEmpty() && Times.startsLikeOne(words.getFirst())) {
                time += takeTimeWord();
            }
            return time;
        }

        private String takeTimeWord() {
            String word = words.removeFirst();
            if (word.matches("[\\d.]+")
                    && !words.isEmpty()
                    && words.getFirst().matches("\\p{L}{2,}")
                    && Times.isTime(word + words.getFirst())) {
                return word + words.removeFirst();
            }
            if (!Times.isTime(word)) {
                throw Refusal.ofWord("bad-time", word);
            }
            return word;
        }

        private void takeLeadingOptions() {
            while (!words.isEmpty() && isOption(words.getFirst())) {
                takeOption(words.removeFirst());
            }
        }

        private void takeOption(String word) {
            Matcher named = SCOPE.matcher(word);
            if (word.equalsIgnoreCase("-s") && parts.contains(Part.SILENT)) {
                silent = true;
            } else if (word.equalsIgnoreCase("-all") && parts.contains(Part.ALL_SCOPES) && scope == null) {
                scope = "*";
            } else if (named.matches() && parts.contains(Part.SCOPE) && scope == null) {
                scope = (named.group(1).equalsIgnoreCase("group") ? "group:" : "service:") + named.group(2);
            } else {
                throw Refusal.ofWord("bad-flag", word);
            }
        }
    }
}
