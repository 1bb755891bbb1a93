package dev.jdpi.runner;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The report of an older jdpi, which has no {@code --print} and so prints text beside its SARIF. */
final class TextReport {
    private static final Pattern FINDING = Pattern.compile(
            "(?<level>error|warning|note)\\[(?<name>[^\n]*?)]: (?<message>[^\n]*)\n"
                    + " *--> (?<file>[^\n]*?)(:(?<line>\\d{1,9}))?(\n|$)(?<details>.*)",
            Pattern.DOTALL);
    private static final Pattern CARET = Pattern.compile("^ +\\|( +)\\^", Pattern.MULTILINE);

    private TextReport() {}

    /** With the keys that {@link Report} reads. */
    static String toJson(String text) {
        JsonArray findings = new JsonArray();
        List<String> summary = new ArrayList<>();
        for (String block : text.trim().split("\n\n")) {
            Matcher finding = FINDING.matcher(block);
            if (finding.matches()) {
                findings.add(toJson(finding));
            } else {
                summary.add(block);
            }
        }
        JsonObject document = new JsonObject();
        document.add("findings", findings);
        document.addProperty("summaryText", String.join("\n", summary));
        return document.toString();
    }

    private static JsonObject toJson(Matcher finding) {
        JsonObject call = new JsonObject();
        call.addProperty("file", finding.group("file"));
        if (finding.group("line") != null) {
            call.addProperty("line", Integer.parseInt(finding.group("line")));
        }
        Matcher caret = CARET.matcher(finding.group("details"));
        if (caret.find()) {
            call.addProperty("column", caret.group(1).length());
        }
        JsonObject json = new JsonObject();
        json.add("call", call);
        for (String key : new String[] {"level", "name", "message", "details"}) {
            json.addProperty(key, finding.group(key));
        }
        return json;
    }
}
