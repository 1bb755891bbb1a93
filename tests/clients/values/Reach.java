package values;

import java.util.function.Consumer;

/** The ways in which other code reaches an object. None of these calls is proved, or certain to fail. */
public final class Reach {
    public static final class Line {
        private boolean closed;
        public void with(Consumer<Line> action) { action.accept(this); }
        public void close() { closed = true; }
        public void send() { if (closed) throw new IllegalStateException(); }
    }

    static void aFunctionGetsTheObject() {
        Line line = new Line();
        line.with(Line::close);
        line.send(); // note: reach-line-closed
    }

    public static final class Option {
        public boolean enabled;
        public void use() { if (!enabled) throw new IllegalStateException(); }
    }

    static void aPublicFieldIsSet() {
        Option option = new Option();
        option.enabled = true;
        option.use(); // note: may-throw-illegalstateexception
    }

    public static final class Store {
        private boolean busy;
        public final class Lease implements AutoCloseable { public void close() { busy = false; } }
        public Lease lease() { if (busy) throw new IllegalStateException(); busy = true; return new Lease(); }
    }

    static void aHandleIsNeverNull() {
        Store store = new Store();
        try (Store.Lease first = store.lease()) { first.hashCode(); }
        store.lease(); // note: reach-store-busy
    }
}
