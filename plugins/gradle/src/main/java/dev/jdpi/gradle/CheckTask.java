package dev.jdpi.gradle;

import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Report;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.gradle.api.GradleException;
import org.gradle.api.file.FileCollection;
import org.gradle.api.file.RegularFile;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.CacheableTask;
import org.gradle.api.tasks.Input;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.OutputFile;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;

/** Finds the calls that break a library's protocol. {@link FindingsTask} shows them, and the notes. */
@CacheableTask
public class CheckTask extends JdpiTask {
    /** Gradle itself knows whether the outcome still stands. */
    static final String KEY = "jdpiCheck";

    private final Provider<RegularFile> sarif = inBuildFolder("reports/jdpi/jdpi.sarif");
    private final Provider<RegularFile> outcome = inBuildFolder("jdpi/outcome");
    private final FileCollection sourceFiles;
    private final FileCollection sourceFolders;

    public CheckTask() {
        super(true);
        JavaProject project = new JavaProject(getProject(), true);
        sourceFiles = project.sourceFiles();
        sourceFolders = project.sourceFolders();
    }

    @Input
    public List<String> getArguments() {
        List<String> arguments = options().ofCheck();
        arguments.addAll(Subject.sourceOptions(options().layout(), sourceFolders.getFiles()));
        return arguments;
    }

    /** The paths in the reports start with it. */
    @Input
    public String getPlace() {
        return options().layout().place();
    }

    @InputFiles
    @PathSensitive(PathSensitivity.RELATIVE)
    public List<File> getSettingFiles() throws IOException {
        return options().filesOfCheck();
    }

    /** The reports quote them. */
    @InputFiles
    @PathSensitive(PathSensitivity.RELATIVE)
    public FileCollection getSourceFiles() {
        return sourceFiles;
    }

    @OutputFile
    public File getSarif() {
        return sarif.get().getAsFile();
    }

    @OutputFile
    public File getOutcome() {
        return outcome.get().getAsFile();
    }

    @Override
    void run(Subject subject) throws IOException {
        Outcome result = launch(subject.check(sourceFolders.getFiles(), getSarif()));
        Report report = new Report(result);
        result.store(getOutcome(), KEY);
        result.showDetails(console());
        report.showSummary(console());
        if (result.isRejected()) {
            throw new GradleException("jdpi found calls that break a protocol. Repair those above, or accept them with"
                    + " the task jdpiBaseline. The report is " + getSarif());
        }
    }

    @Override
    void forgetResult() throws IOException {
        Files.deleteIfExists(getSarif().toPath());
        Files.deleteIfExists(getOutcome().toPath());
    }

    private Provider<RegularFile> inBuildFolder(String path) {
        return getProject().getLayout().getBuildDirectory().file(path);
    }
}
