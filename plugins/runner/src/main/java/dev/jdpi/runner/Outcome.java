package dev.jdpi.runner;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Optional;

/** How a job that jdpi did came out. It can be stored, to be shown again without running jdpi. */
public final class Outcome {
    /** jdpi prints no control characters but line breaks. */
    private static final String SEPARATOR = "\f";

    private final boolean isRejected;
    private final String output;
    private final String messages;

    Outcome(boolean isRejected, String output, String messages) {
        this.isRejected = isRejected;
        this.output = output;
        this.messages = messages;
    }

    /** Whether there is a finding that fails the run, or a breaking change. */
    public boolean isRejected() {
        return isRejected;
    }

    String output() {
        return output;
    }

    /** Shows jdpi's standard error. Which DPIs it used is only a detail. */
    public void showMessages(Console console) {
        for (String line : messages.split("\n")) {
            if (!line.isEmpty()) {
                console.log(line.startsWith("dpi:") ? Console.Level.DETAIL : Console.Level.INFO, line);
            }
        }
    }

    /** Shows all that jdpi printed, as it is. */
    public void show(Console console) {
        showMessages(console);
        if (!output.isEmpty()) {
            console.log(isRejected ? Console.Level.ERROR : Console.Level.INFO, output.trim());
        }
    }

    /** The key comes last, so a file that is cut short has none. The messages are left out: they are about one run. */
    public void store(File file, String key) throws IOException {
        Files.createDirectories(file.toPath().getParent());
        Files.write(file.toPath(), String.join(SEPARATOR, String.valueOf(isRejected), output, key).getBytes(UTF_8));
    }

    /** The outcome in this file, without its messages, if it was stored under this key. */
    public static Optional<Outcome> load(File file, String key) throws IOException {
        if (!file.isFile()) {
            return Optional.empty();
        }
        String[] parts = new String(Files.readAllBytes(file.toPath()), UTF_8).split(SEPARATOR);
        boolean fits = parts.length == 3 && parts[2].equals(key);
        return fits ? Optional.of(new Outcome(Boolean.parseBoolean(parts[0]), parts[1], "")) : Optional.empty();
    }
}
