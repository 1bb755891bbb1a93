package dev.jdpi.runner;

import java.io.File;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The text of {@code jdpi check}, with the head of each finding rewritten as a compiler's message. */
public final class Report {
    /** From the worst down. */
    private static final List<String> LEVELS = Arrays.asList("error", "warning", "note");
    private static final Pattern FINDING = Pattern.compile(
            "(?<level>error|warning|note)\\[(?<rule>[^\n]*?)]: (?<message>[^\n]*)\n"
                    + " *--> (?<file>[^\n]*?)(:(?<line>\\d{1,9}))?(?<details>\n.*|)",
            Pattern.DOTALL);
    private static final Pattern CARET = Pattern.compile("^ +\\|( +)\\^", Pattern.MULTILINE);

    private final boolean isRejected;
    private final List<Matcher> findings = new ArrayList<>();
    private final List<String> summary = new ArrayList<>();

    public Report(Outcome outcome) {
        isRejected = outcome.isRejected();
        for (String block : outcome.output().trim().split("\n\n")) {
            Matcher finding = FINDING.matcher(block);
            if (finding.matches()) {
                findings.add(finding);
            } else {
                summary.add(block);
            }
        }
    }

    public boolean hasFindings() {
        return !findings.isEmpty();
    }

    public void showSummary(Console console) {
        summary.forEach(block -> console.log(Console.Level.INFO, block));
    }

    /** If the run fails, its worst findings are logged as errors, so that even a quiet build says why. */
    public void showFindings(Console console, File root) {
        int worst = findings.stream().mapToInt(Report::rank).min().orElse(0);
        for (Matcher finding : findings) {
            Console.Level level = isRejected && rank(finding) == worst ? Console.Level.ERROR : Console.Level.WARNING;
            console.log(level, position(finding, console, root) + " " + finding.group("level") + ": "
                    + finding.group("message") + " [" + finding.group("rule") + "]" + finding.group("details"));
        }
    }

    private static int rank(Matcher finding) {
        return LEVELS.indexOf(finding.group("level"));
    }

    private static String position(Matcher finding, Console console, File root) {
        File found = new File(root, finding.group("file"));
        String file = found.isFile() ? found.getPath() : finding.group("file");
        if (finding.group("line") == null) {
            return file + ":";
        }
        Matcher caret = CARET.matcher(finding.group("details"));
        int column = caret.find() ? caret.group(1).length() : 1;
        return console.position(file, Integer.parseInt(finding.group("line")), column);
    }
}
