package dev.jdpi.maven;

import dev.jdpi.runner.Options;
import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Settings;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import java.util.Optional;
import org.apache.maven.RepositoryUtils;
import org.apache.maven.artifact.ArtifactUtils;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;
import org.eclipse.aether.artifact.Artifact;
import org.eclipse.aether.artifact.DefaultArtifact;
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
            getLog().info("Skipped, as this module has no earlier release.");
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

    /** A repository that does not answer is an error: it may have the release. */
    private Optional<String> lastRelease() throws IOException {
        Artifact earlier = at("(," + project.getVersion() + ")");
        VersionRangeRequest request = new VersionRangeRequest(earlier, project.getRemoteProjectRepositories(), null);
        VersionRangeResult result;
        try {
            result = repositories.resolveVersionRange(session.getRepositorySession(), request);
        } catch (VersionRangeResolutionException error) {
            throw new IOException(error.getMessage(), error);
        }
        for (Exception error : result.getExceptions()) {
            if (!(error instanceof MetadataNotFoundException)) {
                throw new IOException("cannot list the releases; set `oldVersion`. " + error.getMessage(), error);
            }
        }
        return result.getVersions().stream()
                .map(Object::toString)
                .filter(version -> !ArtifactUtils.isSnapshot(version))
                .reduce((lower, higher) -> higher);
    }

    private Artifact at(String version) {
        if (version.contains(":")) {
            return new DefaultArtifact(version);
        }
        return RepositoryUtils.toArtifact(project.getArtifact()).setFile(null).setVersion(version);
    }
}
