package dev.jdpi.gradle;

import dev.jdpi.runner.Console;
import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Report;
import java.io.File;
import java.io.IOException;
import java.util.Optional;
import org.gradle.api.DefaultTask;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.TaskAction;

/** Shows the findings and notes of a {@link CheckTask}, which cannot when it is up to date or from the cache. */
public class FindingsTask extends DefaultTask {
    private Provider<File> outcome;
    private Provider<File> root;
    private Provider<Boolean> isWanted;

    void follow(CheckTask check) {
        outcome = getProject().provider(check::getOutcome);
        root = getProject().provider(() -> check.options().layout().root());
        isWanted = getProject().provider(() -> check.getEnabled() && !check.settings.isSkip());
        check.finalizedBy(this);
    }

    @TaskAction
    public void show() throws IOException {
        Optional<Outcome> last = isWanted.get() ? Outcome.load(outcome.get(), CheckTask.KEY) : Optional.empty();
        Console console = new GradleConsole(getLogger());
        if (last.isPresent()) {
            last.get().showNotes(console);
            Report report = new Report(last.get());
            if (report.hasFindings()) {
                // This also ends the line with the task's name, to which Gradle 4 would join the first finding.
                getLogger().lifecycle("jdpi found:");
                report.showFindings(console, root.get());
            }
        }
        // It changes nothing, so a build that does nothing else counts as up to date.
        setDidWork(false);
    }
}
