package dev.jdpi.runner;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One run of jdpi. The arguments go through a file, so no class path is too long and nothing needs quotes. */
public final class Command {
    static final String PRINT_JSON = "--print=json";

    private final File folder;
    private final String name;
    private final List<String> arguments = new ArrayList<>();

    Command(File folder, String name) {
        this.folder = folder;
        this.name = name;
        arguments.add(name);
    }

    Command add(String argument) {
        if (argument.contains("\n") || argument.contains("\r")) {
            throw new IllegalArgumentException("jdpi cannot take a line break, as in " + argument);
        }
        arguments.add(argument);
        return this;
    }

    Command add(List<String> more) {
        more.forEach(this::add);
        return this;
    }

    /**
     * Runs the program, and leaves its arguments and what it printed in {@code work}.
     *
     * @throws IOException with jdpi's own message, if it could not do the job
     */
    public Outcome run(File program, File work) throws IOException {
        Path files = Files.createDirectories(work.toPath().toAbsolutePath());
        Path input = Files.write(files.resolve(name + ".args"), toString().getBytes(UTF_8));
        Path out = files.resolve(name + ".out");
        Path err = files.resolve(name + ".err");
        ProcessBuilder builder = new ProcessBuilder(program.getAbsolutePath(), "@" + input).directory(folder);
        int code = await(builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start());
        String messages = new String(Files.readAllBytes(err), UTF_8).trim();
        if (code == 2 && arguments.contains(PRINT_JSON) && messages.contains("unexpected argument '--print'")) {
            Outcome text = without(PRINT_JSON).run(program, work);
            return text.withOutput(TextReport.toJson(text.output()));
        }
        if (code != 0 && code != 1) {
            throw new IOException("jdpi " + name + " ended with exit code " + code + ":\n" + messages);
        }
        return Outcome.of(code == 1, new String(Files.readAllBytes(out), UTF_8), messages);
    }

    private Command without(String option) {
        Command other = new Command(folder, name);
        arguments.stream().skip(1).filter(argument -> !argument.equals(option)).forEach(other::add);
        return other;
    }

    /** A build that is cancelled leaves no process behind. */
    private static int await(Process process) throws IOException {
        try {
            process.getOutputStream().close();
            return process.waitFor();
        } catch (InterruptedException interruption) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("jdpi was interrupted");
        } finally {
            process.destroy();
        }
    }

    /** One argument to a line. */
    @Override
    public String toString() {
        return String.join("\n", arguments) + "\n";
    }
}
