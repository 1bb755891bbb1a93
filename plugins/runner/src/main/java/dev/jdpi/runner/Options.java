package dev.jdpi.runner;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A module's settings as options of jdpi, and the files that they make it read. They are the same on every machine,
 * and known before anything is compiled.
 */
public final class Options {
    private final Settings settings;
    private final Layout layout;

    public Options(Settings settings, Layout layout) {
        this.settings = settings;
        this.layout = layout;
    }

    public Layout layout() {
        return layout;
    }

    public List<String> ofCheck() {
        List<String> options = ofSpecs();
        options.add("--root=" + layout.path(layout.root()));
        layout.config().ifPresent(config -> options.add("--config=" + layout.path(config)));
        if (baseline().exists()) {
            options.add("--baseline=" + layout.path(baseline()));
        }
        if (settings.getFailOn() != null) {
            options.add("--fail-on=" + settings.getFailOn());
        }
        if (settings.getFailOnLeaks() != null) {
            options.add("--fail-on-leaks=" + settings.getFailOnLeaks());
        }
        // In a Groovy script, an item may be a GString.
        for (Object pattern : settings.getExcludes()) {
            options.add("--exclude=" + pattern);
        }
        if (!settings.isDiscover()) {
            options.add("--no-discover");
        }
        return options;
    }

    public List<String> ofDoc() {
        List<String> options = ofSpecs();
        if (settings.getDocFormat() != null) {
            options.add("--format=" + settings.getDocFormat());
        }
        return options;
    }

    private List<String> ofSpecs() {
        List<String> options = new ArrayList<>();
        for (Object spec : settings.getSpecs()) {
            File file = fileOf(spec);
            options.add("--spec=" + (file.isFile() ? layout.path(file) : spec));
        }
        return options;
    }

    public List<File> specFiles() {
        List<File> files = new ArrayList<>();
        settings.getSpecs().stream().map(this::fileOf).filter(File::isFile).forEach(files::add);
        return files;
    }

    /** The specs, the baseline, jdpi.yaml and what that names. They need not exist. */
    public List<File> filesOfCheck() throws IOException {
        List<File> files = specFiles();
        files.add(baseline());
        Optional<File> config = layout.config();
        if (config.isPresent()) {
            files.add(config.get());
            files.addAll(ConfigFile.namedIn(config.get()));
        }
        return files;
    }

    /** It need not exist, so one setting serves a build in which only some modules have findings to accept. */
    public File baseline() {
        return layout.resolve(settings.getBaseline() == null ? new File("jdpi-baseline.json") : settings.getBaseline());
    }

    public boolean neverFails() {
        return "never".equals(settings.getFailOn());
    }

    private File fileOf(Object spec) {
        return layout.resolve(new File(spec.toString()));
    }
}
