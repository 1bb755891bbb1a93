package dev.jdpi.maven;

import dev.jdpi.runner.Command;
import dev.jdpi.runner.Fingerprint;
import dev.jdpi.runner.Options;
import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Report;
import dev.jdpi.runner.Settings;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;

/** Finds the calls that break a library's protocol. */
@Mojo(
        name = "check",
        defaultPhase = LifecyclePhase.VERIFY,
        requiresDependencyResolution = ResolutionScope.TEST,
        threadSafe = true)
public final class CheckMojo extends JdpiMojo {
    /** The lowest level that fails the build: error, warning, note or never. */
    @Parameter(property = "jdpi.failOn")
    private String failOn;

    /** The leaks that fail the build: never, normal for those on a path with no exception, or all. */
    @Parameter(property = "jdpi.failOnLeaks")
    private String failOnLeaks;

    /** The file of accepted findings. The default is jdpi-baseline.json in the module's folder. */
    @Parameter(property = "jdpi.baseline")
    private File baseline;

    /** Accept all current findings, and store them in the baseline. */
    @Parameter(property = "jdpi.writeBaseline", defaultValue = "false")
    private boolean writeBaseline;

    /** Patterns of classes and packages to leave out. */
    @Parameter(property = "jdpi.excludes")
    private List<String> excludes = new ArrayList<>();

    /** Check the test classes too. */
    @Parameter(property = "jdpi.includeTests", defaultValue = "false")
    private boolean includeTests;

    /** Discover the protocols of classes that no spec covers. */
    @Parameter(property = "jdpi.discover", defaultValue = "true")
    private boolean discover;

    @Override
    void configure(Settings settings) {
        settings.setFailOn(failOn);
        settings.setFailOnLeaks(failOnLeaks);
        settings.setBaseline(baseline);
        settings.setExcludes(excludes);
        settings.setIncludeTests(includeTests);
        settings.setDiscover(discover);
    }

    @Override
    void run(Subject subject, Options options) throws IOException, MojoFailureException {
        if (writeBaseline) {
            launch(subject.writeBaseline(session.getAllProjects().size() > 1));
            getLog().info("Wrote " + options.baseline());
        }
        Outcome outcome = check(subject);
        outcome.showMessages(console());
        Report report = new Report(outcome);
        report.showFindings(console(), options.layout().root());
        report.showSummary(console());
        if (outcome.isRejected()) {
            throw new MojoFailureException("jdpi found calls that break a protocol. Repair those above, or accept them"
                    + " with -Djdpi.writeBaseline. The report is " + sarif());
        }
    }

    @Override
    void forgetResult() throws IOException {
        Files.deleteIfExists(sarif().toPath());
    }

    /** The last outcome stands while the command, the program, all that it reads and its report are unchanged. */
    private Outcome check(Subject subject) throws IOException {
        List<File> sources = sources();
        Command command = subject.check(sources, sarif());
        String inputs = new Fingerprint().text(command.toString()).status(binary()).finish()
                + subject.fingerprintOfCheck(sources);
        File stored = output("work/outcome");
        Optional<Outcome> last = Outcome.load(stored, withReport(inputs));
        if (last.isPresent()) {
            getLog().info("Nothing has changed since the last check.");
            return last.get();
        }
        forgetResult();
        Outcome outcome = launch(command);
        outcome.store(stored, withReport(inputs));
        return outcome;
    }

    private String withReport(String inputs) throws IOException {
        return new Fingerprint().text(inputs).status(sarif()).finish();
    }

    private File sarif() {
        return output("jdpi.sarif");
    }

    private List<File> sources() {
        List<File> folders = new ArrayList<>();
        project.getCompileSourceRoots().forEach(path -> folders.add(new File(path)));
        if (includeTests) {
            project.getTestCompileSourceRoots().forEach(path -> folders.add(new File(path)));
        }
        return folders;
    }
}
