package dev.jdpi.gradle;

import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import org.gradle.api.GradleException;
import org.gradle.api.Project;
import org.gradle.api.artifacts.Configuration;
import org.gradle.api.artifacts.Dependency;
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
        older = project.provider(() -> settings.isSkip() ? null : release(project, settings.getOldVersion()));
    }

    @Classpath
    public FileCollection getNewer() {
        return newer;
    }

    @Override
    void run(Subject subject) throws IOException {
        File release = older.get();
        getLogger().lifecycle("Comparing with {}", release.getName());
        Outcome outcome = launch(subject.diff(release, newer.getSingleFile()));
        outcome.show(console());
        if (outcome.isRejected() && !options().neverFails()) {
            throw new GradleException("jdpi found calls that were safe in " + release.getName() + " and now fail.");
        }
    }

    /** The project's JAR at this version, or with null at the last release before the present one. */
    private static File release(Project project, String version) {
        Object group = project.getGroup();
        String wanted = version == null ? "(," + project.getVersion() + ")" : version;
        Dependency jar = project.getDependencies().create(group + ":" + project.getName() + ":" + wanted + "@jar");
        // Gradle would take the project itself for any version of its own coordinates.
        project.setGroup(group + ".unreleased");
        try {
            Configuration release = project.getConfigurations().detachedConfiguration(jar);
            release.getResolutionStrategy().getComponentSelection().all(selection -> {
                if (version == null && selection.getCandidate().getVersion().endsWith("-SNAPSHOT")) {
                    selection.reject("it is no release");
                }
            });
            return release.getSingleFile();
        } finally {
            project.setGroup(group);
        }
    }
}
