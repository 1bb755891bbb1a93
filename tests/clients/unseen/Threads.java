package unseen;

import java.util.LinkedList;
import java.util.concurrent.locks.LockSupport;

/** Calls that let other threads act. */
public final class Threads {
    private final LinkedList<Integer> queue = new LinkedList<>();

    synchronized int emptiedMeanwhile() throws InterruptedException {
        queue.add(1);
        wait();
        return queue.removeFirst(); // note: linkedlist-empty
    }

    synchronized int filledMeanwhile() throws InterruptedException {
        queue.clear();
        wait(10);
        return queue.removeFirst(); // note: linkedlist-empty
    }

    int filledDuringSleep() throws InterruptedException {
        queue.clear();
        Thread.sleep(10);
        return queue.removeFirst(); // note: linkedlist-empty
    }

    int emptiedWhileParked() {
        queue.add(1);
        LockSupport.park();
        return queue.removeFirst(); // note: linkedlist-empty
    }

    synchronized int testedAfterWaiting() throws InterruptedException {
        while (queue.isEmpty()) wait();
        return queue.removeFirst();
    }

    static int filledByAWorker() throws InterruptedException {
        LinkedList<Integer> results = new LinkedList<>();
        Thread worker = new Thread(() -> results.add(1));
        worker.start();
        worker.join();
        return results.removeFirst(); // note: linkedlist-empty
    }

    public static final class Mailbox {
        private boolean full;
        public synchronized void put() { full = true; notifyAll(); }
        public synchronized void await() throws InterruptedException { wait(); }
        public synchronized void take() { if (!full) throw new IllegalStateException(); full = false; }
    }

    static void waitsInAClassOfItsOwn() throws InterruptedException {
        Mailbox mailbox = new Mailbox();
        new Thread(mailbox::put).start();
        mailbox.await();
        mailbox.take(); // note: threads-mailbox-not-full
    }
}
