package quiet;

import java.io.IOException;
import java.io.Reader;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Iterator;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.TreeMap;

/** Correct code whose proof needs a fact that is not followed. Such a call gets a note, and no warning. */
public final class LostFacts {
    private LostFacts() { }

    public static final class Nesting {
        private int depth;
        public void begin() { depth++; }
        public void end() { if (depth == 0) throw new IllegalStateException(); depth--; }
        public void finish() { if (depth != 0) throw new IllegalStateException(); }
    }

    static void balanced() {
        Nesting nesting = new Nesting();
        nesting.begin();
        nesting.end();
        nesting.finish(); // note: lostfacts-nesting-not-depthiszero
    }

    static void unbalanced() {
        Nesting nesting = new Nesting();
        nesting.begin(); // cause
        nesting.finish(); // error: lostfacts-nesting-not-depthiszero
    }

    public static final class Countdown {
        private int left = 2;
        public void tick() { left--; }
        public void fire() { if (left != 0) throw new IllegalStateException(); }
        public void hold() { if (left == 0) throw new IllegalStateException(); }
    }

    static void aDecrementNeedNotReachZero() {
        Countdown countdown = new Countdown();
        countdown.tick();
        countdown.hold(); // note: lostfacts-countdown-leftiszero
        countdown.tick();
        countdown.fire(); // note: lostfacts-countdown-not-leftiszero
    }

    public interface Cursor { boolean hasNext(); Object next(); }

    public static final class Once implements Cursor {
        private Cursor rest;
        public Once(Cursor rest) { this.rest = rest; }
        @Override public boolean hasNext() {
            if (rest != null && rest.hasNext()) return true;
            rest = null;
            return false;
        }
        @Override public Object next() {
            if (rest == null) throw new NoSuchElementException();
            return rest.next();
        }
    }

    static void aWrapperPassesTheAnswerOn(Cursor source) {
        Once once = new Once(source);
        while (once.hasNext()) once.next(); // note: lostfacts-once-norest
    }

    static void putsAKeyThatIsThere(Map<String, Integer> counts) {
        for (String key : counts.keySet()) counts.put(key, 0); // note: hashmap-keyiterator-not-sync
    }

    static void onARange(TreeMap<String, Integer> counts) {
        putsAKeyThatIsThere(counts.headMap("z"));
    }

    static void removesAfterACaughtException(LinkedList<Reader> readers) {
        for (Iterator<Reader> each = readers.iterator(); each.hasNext(); ) {
            try {
                each.next().close();
            } catch (IOException e) {
                e.getMessage();
            }
            each.remove(); // note: linkedlist-listitr-not-removable
        }
    }

    static void scrollsByCount(String url) throws SQLException {
        Connection connection = DriverManager.getConnection(url);
        ResultSet rows = connection.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY).executeQuery("");
        rows.last(); // not-checked
        int count = rows.getRow(); // note: may-throw-sqlexception
        rows.beforeFirst(); // not-checked
        for (int i = 0; i < count; i++) {
            rows.next();
            rows.getInt(1); // note: resultset-not-onrow
        }
    }

    static int trustsTheCursorInsideATry(Statement statement) throws SQLException {
        ResultSet rows = null;
        try {
            rows = statement.executeQuery(""); // note: connection-closed
            rows.next(); // note: connection-closed
            return rows.getInt(1); // note: resultset-not-onrow
        } finally {
            String.valueOf(rows);
        }
    }

    static Object[] tooManyShapesToKeepAFlag(boolean[] picks) {
        List<String> a = picks[0] ? new LinkedList<>() : null;
        List<String> b = picks[1] ? new LinkedList<>() : null;
        List<String> c = picks[2] ? new LinkedList<>() : null;
        List<String> d = picks[3] ? new LinkedList<>() : null;
        LinkedList<String> names = new LinkedList<>();
        names.add("a");
        boolean cleared = false;
        if (picks[4]) {
            names.clear();
            cleared = true;
        }
        if (!cleared) names.getFirst(); // note: linkedlist-empty
        return new Object[] {a, b, c, d};
    }

    static String refilled(List<String> more) {
        LinkedList<String> names = new LinkedList<>(List.of("a"));
        names.add("b");
        names.clear();
        names.addAll(more);
        return names.getFirst(); // note: linkedlist-empty
    }
}
