package dev.jdpi.maven;

import dev.jdpi.runner.Options;
import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Releases;
import dev.jdpi.runner.Settings;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.maven.RepositoryUtils;
import org.apache.maven.artifact.ArtifactUtils;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;
import org.eclipse.aether.DefaultRepositorySystemSession;
import org.eclipse.aether.artifact.Artifact;
import org.eclipse.aether.artifact.DefaultArtifact;
import org.eclipse.aether.repository.RemoteRepository;
import org.eclipse.aether.repository.RepositoryPolicy;
import org.eclipse.aether.resolution.ArtifactRequest;
import org.eclipse.aether.resolution.VersionRangeRequest;
import org.eclipse.aether.resolution.VersionRangeResolutionException;
import org.eclipse.aether.resolution.VersionRangeResult;
import org.eclipse.aether.transfer.MetadataNotFoundException;

/** Lists the call sequences that were safe in an earlier release of the module, and now fail. */
@Mojo(
        name = "diff",
        defaultPhase = LifecyclePhase.VERIFY,
        requiresDependencyResolution = ResolutionScope.COMPILE_PLUS_RUNTIME,
        threadSafe = true)
public final class DiffMojo extends JdpiMojo {
    /** The version to compare with, or GROUP:NAME:VERSION. The default is the last release before this one. */
    @Parameter(property = "jdpi.oldVersion")
    private String oldVersion;

    /** With never, a breaking change does not fail the build. */
    @Parameter(property = "jdpi.failOn")
    private String failOn;

    @Override
    void configure(Settings settings) {
        settings.setFailOn(failOn);
    }

    @Override
    void run(Subject subject, Options options) throws IOException, MojoFailureException {
        Optional<String> version = oldVersion == null ? lastRelease() : Optional.of(oldVersion);
        if (!version.isPresent()) {
            getLog().info("Skipped, as this module has no earlier release in " + String.join(", ", urls()));
            return;
        }
        getLog().info("Comparing with version " + version.get());
        File older = resolve(new ArtifactRequest(at(version.get()), project.getRemoteProjectRepositories(), null));
        File packaged = project.getArtifact().getFile();
        File newer = packaged == null ? new File(project.getBuild().getOutputDirectory()) : packaged;
        Outcome outcome = launch(subject.diff(older, newer));
        outcome.show(console());
        if (outcome.isRejected() && !options.neverFails()) {
            throw new MojoFailureException("jdpi found calls that were safe in " + version.get() + " and now fail.");
        }
    }

    /** Empty only if every repository says that it has none. */
    private Optional<String> lastRelease() throws IOException {
        Optional<String> doubt = doubt();
        Optional<String> last = earlierVersions().getVersions().stream()
                .map(Object::toString)
                .filter(version -> !ArtifactUtils.isSnapshot(version))
                .reduce((lower, higher) -> higher);
        if (!last.isPresent() && doubt.isPresent()) {
            throw new IOException(Releases.unknown(doubt.get()));
        }
        if (session.isOffline()) {
            getLog().warn(Releases.MAY_BE_STALE);
        }
        return last;
    }

    /** Why a search that finds nothing may miss a release. Maven reports each of these as "not found". */
    private Optional<String> doubt() {
        if (session.isOffline()) {
            return Optional.of(Releases.OFFLINE);
        }
        return urls().isEmpty() ? Optional.of(Releases.NO_REPOSITORY) : Releases.absentFolder(urls());
    }

    /** It asks anew, as yesterday's answer may lack a release. A repository that fails is an error: it may have one. */
    private VersionRangeResult earlierVersions() throws IOException {
        DefaultRepositorySystemSession fresh = new DefaultRepositorySystemSession(session.getRepositorySession());
        fresh.setUpdatePolicy(RepositoryPolicy.UPDATE_POLICY_ALWAYS);
        Artifact earlier = at("(," + project.getVersion() + ")");
        List<RemoteRepository> asked = ofReleases();
        // Maven 3.8 would create the folder, and the next build would take it for an empty repository.
        asked.removeIf(repository -> Releases.isAbsentFolder(repository.getUrl()));
        VersionRangeResult result;
        try {
            result = repositories.resolveVersionRange(fresh, new VersionRangeRequest(earlier, asked, null));
        } catch (VersionRangeResolutionException error) {
            throw new IOException(Releases.unknown(error.getMessage()), error);
        }
        for (Exception error : result.getExceptions()) {
            if (!(error instanceof MetadataNotFoundException)) {
                throw new IOException(Releases.unknown(error.getMessage()), error);
            }
        }
        return result;
    }

    private List<RemoteRepository> ofReleases() {
        return project.getRemoteProjectRepositories().stream()
                .filter(repository -> repository.getPolicy(false).isEnabled())
                .collect(Collectors.toCollection(ArrayList::new));
    }

    /** Without the user and the password that a URL may have. */
    private List<String> urls() {
        return ofReleases().stream()
                .map(repository -> repository.getUrl().replaceFirst("//[^/]*@", "//"))
                .collect(Collectors.toList());
    }

    private Artifact at(String version) {
        if (version.contains(":")) {
            return new DefaultArtifact(version);
        }
        return RepositoryUtils.toArtifact(project.getArtifact()).setFile(null).setVersion(version);
    }
}
