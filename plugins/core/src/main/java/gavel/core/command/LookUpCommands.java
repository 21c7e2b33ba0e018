package gavel.core.command;

import gavel.client.protocol.Page;
import gavel.client.protocol.Punishment;
import gavel.core.player.Permissions;
import gavel.core.settings.Texts;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The commands that read the record. */
final class LookUpCommands {
    private static final int LINES = 8;
    /** A page is found by reading all those before it. */
    private static final int LAST_PAGE = 999;

    private static final int MOST_IN_FORCE = 100;

    private LookUpCommands() {}

    static List<Command> all() {
        String permission = Permissions.punish("history");
        return List.of(
                new Command(
                        List.of("history", "hist"), List.of(permission), Syntax.PLAYER_PAGE, LookUpCommands::history),
                new Command("staffhistory", permission, Syntax.PLAYER_PAGE, LookUpCommands::staffHistory),
                new Command(
                        "checkban", permission, Syntax.PLAYER, call -> check(call, "banned", Punishment::blocksLogin)),
                new Command(
                        "checkmute", permission, Syntax.PLAYER, call -> check(call, "muted", Punishment::blocksChat)),
                new Command(List.of("alts", "dupeip"), List.of(permission), Syntax.PLAYER_PAGE, LookUpCommands::alts),
                new Command("banlist", permission, Syntax.PAGE, LookUpCommands::banList));
    }

    private static CompletableFuture<?> history(Call call) {
        Target target = call.target(firstWord(call));
        return showPage(call, "history-title", 1, recordsOf(call, target), call::describe)
                .thenCompose(shown -> onLastAddress(call, target))
                .thenAccept(covering -> call.reply("on-last-address", covering));
    }

    private static CompletableFuture<List<Punishment>> onLastAddress(Call call, Target target) {
        return target.ip() != null
                ? CompletableFuture.completedFuture(List.of())
                : call.client().history(target.query(call.actor()).limit(1)).thenApply(Page::onLastAddress);
    }

    private static CompletableFuture<?> staffHistory(Call call) {
        return call.staffId(firstWord(call))
                .thenCompose(staff -> showPage(
                        call,
                        "staffhistory-title",
                        1,
                        Listing.records(call, query -> query.by(staff)),
                        call::describe));
    }

    private static CompletableFuture<?> banList(Call call) {
        return showPage(
                call,
                "banlist-title",
                0,
                Listing.records(call, query -> query.type("BAN").active(true)),
                call::describe);
    }

    private static CompletableFuture<?> alts(Call call) {
        Texts texts = call.services().texts();
        return showPage(
                call,
                "alts-title",
                1,
                Listing.alts(call, call.target(firstWord(call))),
                alt -> texts.get(
                        alt.banned() ? "alt-banned" : "alt",
                        Map.of(
                                "name",
                                Objects.requireNonNullElse(alt.name(), alt.player()),
                                "age",
                                texts.length(Duration.between(
                                        alt.lastSeen(), call.services().now())))));
    }

    /** Their own records, and those that cover their last address, in every scope. */
    private static CompletableFuture<?> check(Call call, String state, Predicate<Punishment> kind) {
        if (call.words().size() != 1) {
            throw Refusal.usage();
        }
        Target target = call.target(firstWord(call));
        Instant now = call.services().now();
        return recordsOf(call, target)
                .first(MOST_IN_FORCE, kind.and(punishment -> punishment.isInForce(now)))
                .thenAcceptBoth(onLastAddress(call, target), (own, covering) -> {
                    List<Punishment> others = covering.stream().filter(kind).toList();
                    call.reply(
                            (own.isEmpty() && others.isEmpty() ? "is-not-" : "is-") + state,
                            Map.of("target", target.typed()));
                    call.list(own, 0, UnaryOperator.identity());
                    call.reply("on-last-address", others);
                });
    }

    /** Asking by address would tell whose it is, so that takes the permission to see addresses. */
    private static Listing<Punishment> recordsOf(Call call, Target target) {
        if (target.ip() == null) {
            return Listing.history(call, target);
        }
        call.require(Permissions.ADDRESSES);
        return Listing.records(call, query -> query.ip(target.ip()));
    }

    /** The page's number is the word at {@code pageAt}, after those that say which list it is. */
    private static <T> CompletableFuture<Void> showPage(
            Call call, String title, int pageAt, Listing<T> listing, Function<T, String> line) {
        int page = pageNumber(call.words(), pageAt);
        List<String> subject = call.words().subList(0, pageAt);
        return listing.first(page * LINES + 1).thenAccept(items -> {
            call.reply(title, Map.of("target", String.join(" ", subject), "page", page));
            List<String> lines = items.stream()
                    .skip((page - 1L) * LINES)
                    .limit(LINES)
                    .map(line)
                    .toList();
            lines.forEach(call.sender()::send);
            if (lines.isEmpty()) {
                call.reply("empty-list", Map.of());
            } else if (items.size() > page * LINES && page < LAST_PAGE) {
                String command = Stream.concat(Stream.of("/" + call.label()), subject.stream())
                        .collect(Collectors.joining(" "));
                call.reply("next-page", Map.of("command", command + " " + (page + 1)));
            }
        });
    }

    private static int pageNumber(List<String> words, int at) {
        if (words.size() == at) {
            return 1;
        }
        if (words.size() > at + 1
                || !words.get(at).matches("[1-9]\\d{0,8}")
                || Integer.parseInt(words.get(at)) > LAST_PAGE) {
            throw Refusal.usage();
        }
        return Integer.parseInt(words.get(at));
    }

    private static String firstWord(Call call) {
        return call.words().stream().findFirst().orElseThrow(Refusal::usage);
    }
}
