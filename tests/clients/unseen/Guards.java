package unseen;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/** Methods with a plain guard, and a second one in a helper. */
public final class Guards {
    private Guards() { }

    public static final class Batch {
        private final List<String> rows = new ArrayList<>();
        private final AtomicInteger credit = new AtomicInteger();
        private Optional<String> peer = Optional.empty();
        private List<String> tags = new ArrayList<>();
        private Runnable onEdit = () -> { };
        private boolean closed;

        private void expectOpen() { if (closed) throw new IllegalStateException(); }
        public void close() { closed = true; }
        public void connect(String name) { peer = Optional.of(name); }
        public void seal() { tags = Collections.unmodifiableList(tags); }
        public void freeze() { onEdit = () -> { throw new IllegalStateException(); }; }

        public void add(String row) { expectOpen(); rows.add(row); }
        public boolean isConnected() { expectOpen(); return peer.isPresent(); }
        public void send() throws IOException { expectOpen(); if (rows.isEmpty()) throw new IOException(); }
        public void pay() throws IOException { expectOpen(); if (credit.get() == 0) throw new IOException(); }
        public String first() { expectOpen(); return rows.get(0); }
        public String peer() { expectOpen(); return peer.orElseThrow(IllegalStateException::new); } // note: optional-empty
        public String peerOrNull() { expectOpen(); return peer.isPresent() ? peer.get() : null; } // proved
        public void tag(String tag) { expectOpen(); tags.add(tag); }
        public void edit() { expectOpen(); onEdit.run(); }
    }

    static void nothingElseCanFail() {
        Batch batch = new Batch();
        batch.add("a"); // proved
        batch.isConnected(); // proved
        batch.close();
    }

    static void theMethodTestsItsHelperFirst() {
        new Batch().peerOrNull();
    }

    static void aCheckedExceptionForAnEmptyList() throws IOException {
        new Batch().send(); // error: guards-batch-sizeiszero
    }

    static void aCheckedExceptionForACounter() throws IOException {
        new Batch().pay(); // error: may-throw-ioexception
    }

    static void theListItselfThrows() {
        new Batch().first(); // error: guards-batch-sizeiszero
    }

    static void theOptionalItselfThrows() {
        new Batch().peer(); // note: state-not-followed
    }

    static void theListIsSwapped() {
        Batch batch = new Batch();
        batch.seal();
        batch.tag("a"); // note: may-throw-unsupportedoperationexception
    }

    static void theStrategyIsSwapped() {
        Batch batch = new Batch();
        batch.freeze();
        batch.edit(); // note: state-not-followed
    }
}
