package dev.jdpi.runner;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The JSON of {@code jdpi check}, shown as a compiler's messages. docs/guide/check.md describes the format. */
public final class Report {
    private static final int FORMAT = 1;
    /** From the worst down. */
    private static final List<String> LEVELS = Arrays.asList("error", "warning", "note");

    private static final class Document {
        int format = FORMAT;
        List<Finding> findings = new ArrayList<>();
        String summaryText = "";
    }

    private static final class Finding {
        String level;
        String name;
        String message;
        Call call;
        String details;
        boolean fails = true;
    }

    private static final class Call {
        String file;
        Integer line;
        Integer column;
    }

    private final boolean isRejected;
    private final Document document;

    /** @throws IOException if the program printed something else */
    public Report(Outcome outcome) throws IOException {
        String help = "; `executable` must be a jdpi that is no newer than the plugin, " + Binary.version();
        isRejected = outcome.isRejected();
        try {
            Document read = new Gson().fromJson(outcome.output(), Document.class);
            document = read == null ? new Document() : read;
        } catch (JsonParseException error) {
            throw new IOException("jdpi check did not print its report as JSON" + help, error);
        }
        if (document.format != FORMAT) {
            throw new IOException("jdpi check printed a report of format " + document.format + help);
        }
    }

    public boolean hasFindings() {
        return !document.findings.isEmpty();
    }

    public void showSummary(Console console) {
        console.log(Console.Level.INFO, document.summaryText);
    }

    /** If the run fails, its worst findings are logged as errors, so that even a quiet build says why. */
    public void showFindings(Console console, File root) {
        int worst = document.findings.stream().mapToInt(Report::rank).min().orElse(0);
        for (Finding finding : document.findings) {
            Console.Level level = isRejected && rank(finding) == worst ? Console.Level.ERROR : Console.Level.WARNING;
            String head = position(finding.call, console, root) + " " + finding.level + ": " + finding.message
                    + " [" + finding.name + "]";
            console.log(level, printable(head) + "\n" + finding.details);
        }
    }

    private static int rank(Finding finding) {
        return finding.fails ? LEVELS.indexOf(finding.level) : LEVELS.size();
    }

    private static String position(Call call, Console console, File root) {
        File found = new File(root, call.file);
        String file = found.isFile() ? found.getPath() : call.file;
        return call.line == null ? file + ":" : console.position(file, call.line, call.column == null ? 1 : call.column);
    }

    /** A name in a class file can have characters that move a terminal's cursor, break the line or reorder it. */
    private static String printable(String text) {
        StringBuilder escaped = new StringBuilder();
        text.codePoints().forEach(c -> {
            int type = Character.getType(c);
            if (type == Character.CONTROL || type == Character.FORMAT || type == Character.LINE_SEPARATOR
                    || type == Character.PARAGRAPH_SEPARATOR) {
                escaped.append("\\u{").append(Integer.toHexString(c)).append('}');
            } else {
                escaped.appendCodePoint(c);
            }
        });
        return escaped.toString();
    }
}
