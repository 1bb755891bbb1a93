package discovered;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.atomic.AtomicBoolean;

/** Protocols of the program's own classes, none of which has a spec. */
public final class Own {
    private Own() { }

    public static final class Session {
        private int epoch;
        public Lease lease() { return new Lease(this); }
        public void renew() { epoch++; }
    }

    public static final class Lease {
        private final Session session;
        private final int epoch;
        Lease(Session session) { this.session = session; this.epoch = session.epoch; }
        public void use() { if (epoch != session.epoch) throw new IllegalStateException("expired"); }
    }

    static void aCallOnOneObjectBreaksAnother() {
        Session session = new Session(), other = new Session();
        Lease lease = session.lease();
        other.renew();
        lease.use();
        session.renew(); // cause
        lease.use(); // error: own-lease-expired
    }

    static final class Valve {
        private boolean shut;
        void shut() { shut = true; }
        void flow() { if (shut) throw new IllegalStateException(); }
    }

    static void methodsNeedNotBePublic() {
        Valve valve = new Valve();
        valve.flow();
        valve.shut(); // cause
        valve.flow(); // error: own-valve-shut
    }

    public static final class Latch {
        boolean spent;
        public void trip() { if (spent) throw new IllegalStateException(); }
    }

    static void aFieldThatOthersAssignProvesNothing() {
        Latch latch = new Latch();
        latch.spent = true;
        latch.trip(); // note: state-not-followed
    }

    public static final class Socket {
        private final AtomicBoolean closed = new AtomicBoolean();
        public void close() { closed.set(true); }
        public void send() { if (closed.get()) throw new IllegalStateException(); }
    }

    static void aFlagMayBeAtomic() {
        Socket socket = new Socket();
        socket.send();
        socket.close(); // cause
        socket.send(); // error: own-socket-closed
    }

    public static final class Ticket {
        private boolean punched;
    }

    public static final class Gate {
        private int passed;
        public void admit(Ticket ticket) {
            if (ticket.punched) throw new IllegalStateException();
            ticket.punched = true;
            passed++;
        }
    }

    static void anArgumentMayBeUsedUp() {
        Gate gate = new Gate();
        Ticket ticket = new Ticket();
        gate.admit(ticket); // cause
        gate.admit(ticket); // error: own-ticket-punched
    }

    public static final class Nothing implements Iterator<String> {
        static final Iterator<String> INSTANCE = new Nothing();
        @Override public boolean hasNext() { return false; }
        @Override public String next() { throw new NoSuchElementException(); }
    }

    public static final class Cell {
        private String value;
        private int version;
        public void set() { value = "set"; version++; }
        public Iterator<String> iterator() { return value == null ? Nothing.INSTANCE : new Reader(); }

        private final class Reader implements Iterator<String> {
            private final int seen = version;
            @Override public boolean hasNext() { return true; }
            @Override public String next() {
                if (seen != version) throw new IllegalStateException();
                return value;
            }
        }
    }

    static void aSharedConstantStandsInForAProduct() {
        Cell full = new Cell();
        full.set();
        full.iterator().next();
        new Cell().iterator().next(); // error: may-throw-nosuchelementexception
    }

    public static final class Log {
        private boolean sealed;
        private final OutputStream out = new BufferedOutputStream(new OutputStream() {
            @Override public void write(int data) { sealed = true; }
        });
        public void flush() throws IOException { out.write(1); out.flush(); }
        public void append() { if (sealed) throw new IllegalStateException(); }
    }

    static void anotherLibrarysObjectMayCallBack() throws IOException {
        Log log = new Log();
        log.append();
        log.flush(); // cause
        log.append(); // error: own-log-sealed
    }

    public static final class Once {
        private final List<String> given = new ArrayList<>();
        public void give() {
            if (!given.isEmpty()) throw new IllegalStateException();
            given.add("it");
        }
    }

    static void stateInACollectionIsFollowed() {
        new Once().give(); // proved
    }

    public static final class Feed {
        private boolean ended;
        private final Runnable pump = new Runnable() {
            public void run() { if (ended) throw new IllegalStateException(); }
        };
        public Runnable pump() { return pump; }
        public void end() { ended = true; }
    }

    static void anObjectFromAGetterIsNotCalledSafe(Feed feed) {
        feed.end();
        feed.pump().run(); // note: own-feed-ended
    }

    public static final class Warden {
        private boolean gone;
        public void leave(Socket socket) {
            if (gone) throw new IllegalStateException();
            gone = true;
            socket.close();
        }
        public void ping(Socket socket) { socket.send(); } // note: own-socket-closed
    }

    static void aCallMayChangeAnotherGroupsObject() {
        Socket socket = new Socket();
        new Warden().leave(socket);
        socket.send(); // note: own-socket-closed
    }

    static void aCallMayFailForAnotherGroupsObject() {
        new Warden().ping(new Socket()); // note: state-not-followed
    }

    public static final class Alarm {
        private boolean off;
        private Runnable action;
        public void set(Runnable next) { action = next; }
        public void ring() { action.run(); } // not-checked
        public void toggle() { off = !off; }
        public void test() { if (off) throw new IllegalStateException(); }
    }

    static void aKeptCallbackMayChangeItsKeeper() {
        Alarm alarm = new Alarm();
        alarm.set(alarm::toggle);
        alarm.ring(); // cause
        alarm.test(); // error: own-alarm-off
    }

    public static final class Twin {
        private Valve valve = new Valve();
        public Twin copy() { Twin other = new Twin(); other.valve = valve; return other; }
        public void stop() { valve.shut(); }
        public void run() { valve.flow(); }
    }

    static void aHelperThatIsCopiedIsNotOwned() {
        Twin first = new Twin();
        first.copy().stop(); // cause
        first.run(); // error: own-valve-shut
    }

    public static final class Archive {
        private boolean inEntry;
        public void begin(String name) { if (!name.isEmpty()) inEntry = true; }
        public void end() { if (!inEntry) throw new IllegalStateException(); inEntry = false; }
        public void finish() { if (inEntry) throw new IllegalStateException(); }
    }

    static void theOnlyWayIntoAStateIsBlamedForIt(String name) {
        Archive archive = new Archive();
        archive.begin(name); // cause
        archive.finish(); // warning: own-archive-inentry
    }

    static void itIsNotBlamedForStayingOut(String name) {
        Archive archive = new Archive();
        archive.begin(name);
        archive.end(); // note: own-archive-not-inentry
        archive.finish();
    }

    public static final class Lock {
        private boolean held;
        public Runnable take() {
            if (held) throw new IllegalStateException();
            held = true;
            return () -> held = false;
        }
    }

    static void anotherWriterMayUndoWhatNoMethodDoes() {
        Lock lock = new Lock();
        Runnable release = lock.take(); // proved
        release.run(); // not-checked
        lock.take(); // note: own-lock-held
    }

    public static final class Tap {
        private boolean dry;
        public void set(boolean off) { dry = off; }
        public void close() { dry = true; }
        public void pour() { if (dry) throw new IllegalStateException(); }
    }

    public static final class Sink {
        private final Tap tap = new Tap();
        public static Tap tapOf(Sink sink) { return sink.tap; }
        public void fill() { tap.pour(); }
    }

    static void aHelperThatAStaticMethodGivesAwayIsNotOwned() {
        Sink sink = new Sink();
        Sink.tapOf(sink).close(); // cause
        sink.fill(); // error: own-tap-dry
    }

    public static final class Bath {
        public final Tap tap = new Tap();
        public void fill() { tap.pour(); } // note: own-tap-dry
    }

    static void norIsOneInAPublicField() {
        Bath bath = new Bath();
        bath.tap.close();
        bath.fill(); // note: state-not-followed
    }

    public static final class Draft {
        private boolean sent;
        public void send() { sent = true; }
        public void edit(boolean force) { if (sent && !force) throw new IllegalStateException(); }
    }

    static void anIllegalStateMayDependOnAnArgumentToo(boolean force) {
        Draft draft = new Draft();
        draft.edit(force);
        draft.send();
        draft.edit(force); // note: own-draft-sent
    }

    public static final class Mutex {
        private Thread holder;
        public void unlock() { if (holder != Thread.currentThread()) throw new IllegalStateException(); }
    }

    static void anIllegalStateCountsWhateverIsTested() {
        new Mutex().unlock(); // error: may-throw-illegalstateexception
    }

    public static final class Job {
        private boolean failed;
        private boolean cancelled;
        public void fail() { failed = true; }
        public void cancel() { cancelled = true; }
        private boolean isOver() { return failed || cancelled; }
        public void step() { if (isOver()) throw new IllegalStateException(); }
        public void skip(int steps) { if (steps > 0 && isOver()) throw new IllegalStateException(); }
        private RuntimeException problem() { return failed ? new IllegalStateException() : null; }
        public void report() { RuntimeException problem = problem(); if (problem != null) throw problem; }
    }

    static void aTestMayShortCircuitInAHelper() {
        Job job = new Job();
        job.step();
        job.fail(); // cause
        job.step(); // error: own-job-failed
    }

    static void andDecideWithAnArgument(int steps) {
        Job job = new Job();
        job.fail();
        job.skip(steps); // note: own-job-failed
    }

    static void aTestMayOnlyChooseWhatALaterOneSees() {
        Job job = new Job();
        job.report();
        job.fail(); // cause
        job.report(); // error: own-job-failed
    }

    public static final class Order {
        private boolean shipped;
        private Order() { }
        public void ship() { if (shipped) throw new IllegalStateException(); shipped = true; }
    }

    public static final class Form {
        private boolean signed;
        public void sign() { signed = true; }
        public Order submit() { if (!signed) throw new IllegalStateException(); return new Order(); }
    }

    static void aFactoryMayFailForItsOwnState(Form form) {
        form.submit().ship(); // note: own-form-not-signed
    }

    public static final class Cart {
        private boolean paid;
        public void pay() { paid = true; }
        public void tidy() {
            if (paid) throw new IllegalStateException();
            List<String> items = new ArrayList<>();
            Iterator<String> each = items.iterator();
            items.add("late"); // cause
            each.next(); // error: arraylist-itr-not-sync
        }
    }

    static void aClassWithAProtocolIsStillChecked(Cart cart) {
        cart.tidy(); // note: own-cart-paid
    }
}
