package dev.jdpi.gradle;

import dev.jdpi.runner.Releases;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.gradle.api.GradleException;
import org.gradle.api.Project;
import org.gradle.api.artifacts.ArtifactRepositoryContainer;
import org.gradle.api.artifacts.ComponentSelection;
import org.gradle.api.artifacts.Configuration;
import org.gradle.api.artifacts.Dependency;
import org.gradle.api.artifacts.repositories.ArtifactRepository;
import org.gradle.api.artifacts.repositories.FlatDirectoryArtifactRepository;
import org.gradle.api.artifacts.repositories.IvyArtifactRepository;
import org.gradle.api.artifacts.repositories.MavenArtifactRepository;
import org.gradle.api.artifacts.result.UnresolvedDependencyResult;

/** Fetches the JAR of an earlier release of a project. */
final class EarlierRelease {
    private final Project project;
    private final Object group;

    EarlierRelease(Project project) {
        this.project = project;
        this.group = project.getGroup();
    }

    /** The one that {@code oldVersion} names, else the last. Null only if every repository says that it has none. */
    File fetch(String oldVersion) {
        // Gradle 4 would take the project itself for any version of its own coordinates.
        project.setGroup(group + ".unreleased");
        try {
            return oldVersion == null ? last() : configuration(oldVersion).getSingleFile();
        } finally {
            project.setGroup(group);
        }
    }

    private File last() {
        boolean isOffline = project.getGradle().getStartParameter().isOffline();
        // Gradle hides a repository's failure if another has a match, so this search accepts none.
        Optional<Throwable> trouble = failure(search(version -> false)).filter(failure -> !isAbsence(failure));
        if (trouble.isPresent() && !isOffline) {
            throw new GradleException(Releases.unknown(explain(trouble.get())));
        }
        Configuration release = search(version -> !version.endsWith("-SNAPSHOT"));
        Optional<Throwable> failure = failure(release);
        if (failure.isPresent() && (isOffline || isAbsence(failure.get()))) {
            Optional<String> doubt = isOffline ? Optional.of(Releases.OFFLINE) : doubt();
            if (doubt.isPresent()) {
                throw new GradleException(Releases.unknown(doubt.get()));
            }
            return null;
        }
        if (isOffline) {
            project.getLogger().warn(Releases.MAY_BE_STALE);
        }
        return release.getSingleFile();
    }

    /** Why a search that found nothing may have missed a release. Repositories of settings.gradle are not seen here. */
    private Optional<String> doubt() {
        if (group.toString().isEmpty() || project.getVersion().toString().equals(Project.DEFAULT_VERSION)) {
            return Optional.of("the project has no `group` or no `version`");
        }
        List<String> urls = new ArrayList<>();
        for (ArtifactRepository repository : project.getRepositories()) {
            if (repository instanceof FlatDirectoryArtifactRepository) {
                Set<File> folders = ((FlatDirectoryArtifactRepository) repository).getDirs();
                folders.forEach(folder -> urls.add(folder.toURI().toString()));
            } else if (repository instanceof IvyArtifactRepository) {
                urls.add(String.valueOf(((IvyArtifactRepository) repository).getUrl()));
            } else if (!repository.getName().startsWith(ArtifactRepositoryContainer.DEFAULT_MAVEN_LOCAL_REPO_NAME)) {
                urls.add(String.valueOf(((MavenArtifactRepository) repository).getUrl()));
            }
        }
        boolean isOnlyLocal = urls.isEmpty() && !project.getRepositories().isEmpty();
        return isOnlyLocal ? Optional.of(Releases.NO_REPOSITORY) : Releases.absentFolder(urls);
    }

    /** The highest earlier version that is wanted. It asks anew, as yesterday's answer may lack a release. */
    private Configuration search(Predicate<String> isWanted) {
        Configuration search = configuration("(," + project.getVersion() + ")");
        search.getResolutionStrategy().cacheDynamicVersionsFor(0, "seconds");
        search.getResolutionStrategy().getComponentSelection().all((ComponentSelection selection) -> {
            if (!isWanted.test(selection.getCandidate().getVersion())) {
                selection.reject("jdpi does not compare with it");
            }
        });
        return search;
    }

    private Configuration configuration(String version) {
        String coordinates = version.contains(":") ? version : group + ":" + project.getName() + ":" + version;
        Dependency jar = project.getDependencies().create(coordinates + "@jar");
        return project.getConfigurations().detachedConfiguration(jar);
    }

    private static Optional<Throwable> failure(Configuration search) {
        return search.getIncoming().getResolutionResult().getAllDependencies().stream()
                .filter(UnresolvedDependencyResult.class::isInstance)
                .map(result -> ((UnresolvedDependencyResult) result).getFailure())
                .findFirst();
    }

    /** Given the failure as a cause, Gradle would print it in place of the plugin's advice. */
    private static String explain(Throwable failure) {
        Set<String> messages = new LinkedHashSet<>();
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            messages.add(cause.getMessage() == null ? cause.toString() : cause.getMessage());
        }
        return String.join("\n", messages);
    }

    /** Only an internal class and its message tell this from a repository that fails, or from having none to ask. */
    private static boolean isAbsence(Throwable failure) {
        return failure.getClass().getSimpleName().equals("ModuleVersionNotFoundException")
                && failure.getMessage().startsWith("Could not find");
    }
}
