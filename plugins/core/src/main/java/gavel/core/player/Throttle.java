package gavel.core.player;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;

/**
 * Runs announcements in order on a thread of their own, and only so many in a second. Otherwise a wave of bans would
 * flood the chat, and hold up the events behind it.
 */
final class Throttle {
    private static final int MOST_A_SECOND = 30;

    private final ThreadPoolExecutor thread =
            new ThreadPoolExecutor(0, 1, 5, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), work -> {
                Thread announcer = new Thread(work, "gavel-announcer");
                announcer.setDaemon(true);
                return announcer;
            });
    private final IntConsumer onDropped;
    private int taken;
    private int dropped;

    Throttle(IntConsumer onDropped) {
        this.onDropped = onDropped;
    }

    synchronized void offer(Runnable announcement) {
        if (taken == MOST_A_SECOND) {
            dropped++;
            return;
        }
        if (taken++ == 0) {
            // It queues behind the announcements, so a slow thread makes the second longer and the queue stays short.
            CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, thread).execute(this::endSecond);
        }
        thread.execute(announcement);
    }

    private void endSecond() {
        int count;
        synchronized (this) {
            count = dropped;
            taken = 0;
            dropped = 0;
        }
        if (count > 0) {
            onDropped.accept(count);
        }
    }
}
