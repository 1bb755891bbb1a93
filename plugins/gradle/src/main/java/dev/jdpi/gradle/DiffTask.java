package dev.jdpi.gradle;

import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import org.gradle.api.GradleException;
import org.gradle.api.Project;
import org.gradle.api.file.FileCollection;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.Classpath;

/** Lists the call sequences that were safe in an earlier release of the project, and now fail. */
public class DiffTask extends JdpiTask {
    private final FileCollection newer;
    private final Provider<File> older;

    public DiffTask() {
        super(false);
        Project project = getProject();
        newer = project.files(project.getTasks().getByName("jar"));
        older = project.provider(() ->
                settings.isSkip() ? null : new EarlierRelease(project).fetch(settings.getOldVersion()));
    }

    @Classpath
    public FileCollection getNewer() {
        return newer;
    }

    @Override
    void run(Subject subject) throws IOException {
        File release = older.getOrNull();
        if (release == null) {
            getLogger().lifecycle("Skipped, as this project has no earlier release in its repositories.");
            return;
        }
        getLogger().lifecycle("Comparing with {}", release.getName());
        Outcome outcome = launch(subject.diff(release, newer.getSingleFile()));
        outcome.show(console());
        if (outcome.isRejected() && !options().neverFails()) {
            throw new GradleException("jdpi found calls that were safe in " + release.getName() + " and now fail.");
        }
    }
}
