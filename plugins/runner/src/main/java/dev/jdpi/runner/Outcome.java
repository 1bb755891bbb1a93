package dev.jdpi.runner;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How a job that jdpi did came out. It can be stored, to be shown again without running jdpi. */
public final class Outcome {
    /** jdpi prints no control characters but line breaks. */
    private static final String SEPARATOR = "\f";

    private final boolean isRejected;
    private final String output;
    private final String details;
    private final String notes;

    private Outcome(boolean isRejected, String output, String details, String notes) {
        this.isRejected = isRejected;
        this.output = output;
        this.details = details;
        this.notes = notes;
    }

    /** Of jdpi's standard error, its progress and the DPIs that it used are only details. The rest is notes. */
    static Outcome of(boolean isRejected, String output, String messages) {
        Map<Boolean, String> parts = Stream.of(messages.split("\n"))
                .collect(Collectors.partitioningBy(line -> line.matches("(dpi|progress):.*"), Collectors.joining("\n")));
        return new Outcome(isRejected, output, parts.get(true), parts.get(false));
    }

    /** Whether there is a finding that fails the run, or a breaking change. */
    public boolean isRejected() {
        return isRejected;
    }

    String output() {
        return output;
    }

    Outcome withOutput(String other) {
        return new Outcome(isRejected, other, details, notes);
    }

    public void showDetails(Console console) {
        showLines(console, Console.Level.DETAIL, details);
    }

    public void showNotes(Console console) {
        showLines(console, Console.Level.INFO, notes);
    }

    /** Shows jdpi's standard error. */
    public void showMessages(Console console) {
        showDetails(console);
        showNotes(console);
    }

    private static void showLines(Console console, Console.Level level, String text) {
        Stream.of(text.split("\n")).filter(line -> !line.isEmpty()).forEach(line -> console.log(level, line));
    }

    /** Shows all that jdpi printed, as it is. */
    public void show(Console console) {
        showMessages(console);
        if (!output.isEmpty()) {
            console.log(isRejected ? Console.Level.ERROR : Console.Level.INFO, output.trim());
        }
    }

    /** The key comes last, so a file that is cut short has none. The details are left out: they are about one run. */
    public void store(File file, String key) throws IOException {
        Files.createDirectories(file.toPath().getParent());
        String text = String.join(SEPARATOR, String.valueOf(isRejected), output, notes, key);
        Files.write(file.toPath(), text.getBytes(UTF_8));
    }

    /** The outcome in this file, without its details, if it was stored under this key. */
    public static Optional<Outcome> load(File file, String key) throws IOException {
        if (!file.isFile()) {
            return Optional.empty();
        }
        String[] parts = new String(Files.readAllBytes(file.toPath()), UTF_8).split(SEPARATOR);
        if (parts.length != 4 || !parts[3].equals(key)) {
            return Optional.empty();
        }
        return Optional.of(new Outcome(Boolean.parseBoolean(parts[0]), parts[1], "", parts[2]));
    }
}
