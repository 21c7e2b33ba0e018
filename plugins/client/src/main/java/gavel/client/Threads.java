package gavel.client;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;

/** The client's threads never keep a JVM alive. */
final class Threads {
    private Threads() {}

    static Thread daemon(String name, Runnable work) {
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        return thread;
    }

    /** A pool that adds a thread when one of its own waits for a future. */
    static ExecutorService forReplies() {
        return new ForkJoinPool(
                4,
                pool -> {
                    ForkJoinWorkerThread thread = ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(pool);
                    thread.setName("gavel-reply-" + thread.getPoolIndex());
                    return thread;
                },
                null,
                true);
    }
}
