package dev.jdpi.gradle;

import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import org.gradle.api.GradleException;
import org.gradle.api.Project;
import org.gradle.api.artifacts.ComponentSelection;
import org.gradle.api.artifacts.Configuration;
import org.gradle.api.artifacts.Dependency;
import org.gradle.api.artifacts.result.UnresolvedDependencyResult;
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
        File release = older.getOrNull();
        if (release == null) {
            getLogger().lifecycle("Skipped, as this project has no earlier release.");
            return;
        }
        getLogger().lifecycle("Comparing with {}", release.getName());
        Outcome outcome = launch(subject.diff(release, newer.getSingleFile()));
        outcome.show(console());
        if (outcome.isRejected() && !options().neverFails()) {
            throw new GradleException("jdpi found calls that were safe in " + release.getName() + " and now fail.");
        }
    }

    /** The JAR that {@code oldVersion} names. If that is null, the last release before this one, if there is any. */
    private static File release(Project project, String oldVersion) {
        Object group = project.getGroup();
        String wanted = oldVersion == null ? "(," + project.getVersion() + ")" : oldVersion;
        String coordinates = wanted.contains(":") ? wanted : group + ":" + project.getName() + ":" + wanted;
        // Gradle 4 would take the project itself for any version of its own coordinates.
        project.setGroup(group + ".unreleased");
        try {
            Dependency jar = project.getDependencies().create(coordinates + "@jar");
            Configuration release = project.getConfigurations().detachedConfiguration(jar);
            if (oldVersion == null) {
                release.getResolutionStrategy().getComponentSelection().all(DiffTask::rejectSnapshot);
            }
            return oldVersion == null && isAbsent(release) ? null : release.getSingleFile();
        } finally {
            project.setGroup(group);
        }
    }

    private static void rejectSnapshot(ComponentSelection selection) {
        if (selection.getCandidate().getVersion().endsWith("-SNAPSHOT")) {
            selection.reject("it is no release");
        }
    }

    /** Only the name of an internal class tells this from a repository that does not answer. */
    private static boolean isAbsent(Configuration release) {
        return release.getIncoming().getResolutionResult().getAllDependencies().stream()
                .filter(UnresolvedDependencyResult.class::isInstance)
                .map(result -> ((UnresolvedDependencyResult) result).getFailure().getClass().getSimpleName())
                .anyMatch("ModuleVersionNotFoundException"::equals);
    }
}
