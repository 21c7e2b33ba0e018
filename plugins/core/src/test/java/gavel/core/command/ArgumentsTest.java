package gavel.core.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Random;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArgumentsTest {
    private static Arguments parse(String line) {
        return Arguments.parse(List.of(line.split(" ")), Syntax.PUNISHMENT.parts);
    }

    @ParameterizedTest
    @CsvSource({
        "Alex,,,false,",
        "Alex 7d griefing the spawn,7d,griefing the spawn,false,",
        "Alex 1.5h,1.5h,,false,",
        "Alex 7 days x,7days,x,false,",
        "Alex 1d 12h x,1d12h,x,false,",
        "Alex perm 7d is too short,perm,7d is too short,false,",
        "Alex never listens,,never listens,false,",
        "Alex l33t hacks,,l33t hacks,false,",
        "-s Alex 7d x,7d,x,true,",
        "Alex 7d bad -s words,7d,bad words,true,",
        "Alex server:Lobby-1 7D x -s,7D,x,true,service:Lobby-1",
        "Alex -- 3 strikes -s,,3 strikes -s,false,"
    })
    void aLineIsRead(
            String line, @Nullable String time, @Nullable String reason, boolean silent, @Nullable String scope) {
        assertEquals(new Arguments("Alex", time, reason, silent, scope), parse(line));
    }

    @ParameterizedTest
    @CsvSource({
        "Alex 7,bad-time",
        "Alex 7 7d,bad-time",
        "Alex 1M,bad-time",
        "Alex 0s,bad-time",
        "Alex -1d,bad-time",
        "Alex .5h,bad-time",
        "Alex l0d,bad-time",
        "Alex d7,bad-time",
        "Alex week,bad-time",
        "Alex ７d,bad-time",
        "Alex griefing 7d,misplaced-time",
        "Alex griefing for 7 days,misplaced-time",
        "Alex 1d 12hh x,bad-time",
        "Alex griefing 7dd,misplaced-time",
        "Alex 7d spam group:chat again,bad-flag",
        "Alex -x,bad-flag",
        "Alex -all,bad-flag",
        "Alex group:a group:b,bad-flag",
        "-s,usage"
    })
    void aLineIsRefused(String line, String key) {
        assertEquals(key, assertThrows(Refusal.class, () -> parse(line)).key);
    }

    @Test
    void noSlipOfOneKeyMakesATimePermanent() {
        Random random = new Random(1);
        for (int round = 0; round < 5000; round++) {
            StringBuilder time = new StringBuilder(
                    (10 + random.nextInt(90)) + List.of("m", "h", "d", "mo").get(random.nextInt(4)));
            int at = random.nextInt(time.length());
            time.replace(at, at + random.nextInt(2), String.valueOf((char) ('!' + random.nextInt(94))));
            try {
                assertNotNull(parse("Alex " + time + " griefing").time(), time.toString());
            } catch (Refusal refusal) {
                assertTrue(refusal.key.startsWith("bad-"), time.toString());
            }
        }
    }
}
