package leaks;

import java.io.*;
import java.util.*;

/** The paths on which a resource is lost, and the ways to hand it on. */
final class Paths {
    static int earlyReturn(File file, boolean isShort) throws IOException {
        InputStream in = new FileInputStream(file); // warning: resource-leak
        if (isShort) return 0;
        in.close();
        return 1;
    }

    static void checkedException(File file) throws IOException {
        Properties settings = new Properties();
        InputStream in = new FileInputStream(file); // note: resource-leak-on-exception
        settings.load(in);
        in.close();
    }

    static void caught(File file) {
        try {
            InputStream in = new FileInputStream(file); // warning: resource-leak-on-exception
            in.skip(1);
            in.close();
        } catch (IOException ignored) {
            return;
        }
    }

    static void validate(String text) { if (text.isEmpty()) throw new IllegalArgumentException(); }

    static void aHelperThrows(File file, String text) throws IOException {
        PrintWriter out = new PrintWriter(file); // warning: resource-leak-on-exception
        validate(text);
        out.close();
    }

    static void aCallerGoesOn(File file) throws IOException {
        try { aHelperThrows(file, ""); } catch (RuntimeException ignored) { return; }
    }

    static void noReasonToExpectAnException(File file, List<String> lines) throws IOException {
        PrintWriter out = new PrintWriter(file);
        lines.forEach(line -> out.println(line));
        out.close();
    }

    static void aFunctionOnlyUsesIt(File file, List<String> lines) throws IOException {
        PrintWriter out = new PrintWriter(file); // warning: resource-leak
        lines.forEach(line -> out.println(line));
    }

    static void replacedInALoop(File[] files) throws IOException {
        PrintStream out = null;
        for (File file : files) out = new PrintStream(file); // warning: resource-leak
        if (out != null) out.close();
    }

    static void closeQuietly(Closeable resource) {
        try { if (resource != null) resource.close(); } catch (IOException ignored) { return; }
    }

    static void closedInFinally(File file) throws IOException {
        InputStream in = null;
        try { in = new FileInputStream(file); in.skip(1); } finally { closeQuietly(in); }
    }

    static void closedIfOwned(File file, boolean isOwn) throws IOException {
        InputStream in = isOwn ? new FileInputStream(file) : System.in;
        try { in.skip(1); } finally { if (isOwn) in.close(); }
    }

    static void closedUnlessStandard(File file) throws IOException {
        InputStream in = file == null ? System.in : new FileInputStream(file);
        try { in.skip(1); } finally { if (in != System.in) in.close(); }
    }

    static InputStream closedUnlessReturned(File file) throws IOException {
        boolean isDone = false;
        InputStream in = new FileInputStream(file);
        try { in.skip(1); isDone = true; return new BufferedInputStream(in); } finally { if (!isDone) in.close(); }
    }

    static InputStream returnedIfAllGoesWell(File file) throws IOException {
        InputStream in = new FileInputStream(file); // note: resource-leak-on-exception
        in.skip(1);
        return in;
    }

    static void drain(InputStream in) throws IOException { try (in) { in.skip(1); } }

    static void peek(InputStream in) throws IOException { in.skip(1); }

    static void theDutyMovesToTheCaller(File file) throws IOException {
        drain(closedUnlessReturned(file));
        peek(closedUnlessReturned(file)); // warning: resource-leak
    }

    static InputStream openOrDrain(File file, boolean drains) throws IOException {
        InputStream in = new FileInputStream(file);
        if (!drains) return in;
        drain(in);
        return null;
    }

    static void anArgumentDecides(File file) throws IOException {
        openOrDrain(file, true);
        openOrDrain(file, false); // warning: resource-leak
    }

    static void handedToOtherCode(File file, List<Closeable> all) throws IOException {
        all.add(new FileInputStream(file));
        InputStream in = new FileInputStream(file);
        new Thread(() -> closeQuietly(in)).start();
    }

    static final class Journal implements Closeable {
        private Writer out;
        private final Writer audit;

        Journal(File file) throws IOException {
            audit = new FileWriter(file); // warning: resource-leak
        }

        Writer out(File file) throws IOException {
            if (out == null) out = new FileWriter(file);
            return out;
        }

        void note() throws IOException { audit.write("a"); }

        public void close() throws IOException { out.close(); }
    }

    static void aGetterKeepsTheDuty(Journal journal, File file) throws IOException {
        journal.out(file).write("a");
    }

    static void theProcessEnds(File file) throws IOException {
        new FileInputStream(file);
        System.exit(0);
    }
}
