package jdpi.maven;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.inject.Inject;
import javax.inject.Named;
import org.apache.maven.AbstractMavenLifecycleParticipant;
import org.apache.maven.MavenExecutionException;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.project.MavenProject;
import org.eclipse.aether.DefaultRepositorySystemSession;
import org.eclipse.aether.RepositoryException;
import org.eclipse.aether.RepositorySystem;
import org.eclipse.aether.RepositorySystemSession;
import org.eclipse.aether.artifact.Artifact;
import org.eclipse.aether.artifact.DefaultArtifact;
import org.eclipse.aether.collection.CollectRequest;
import org.eclipse.aether.graph.Dependency;
import org.eclipse.aether.graph.DependencyFilter;
import org.eclipse.aether.graph.DependencyNode;
import org.eclipse.aether.repository.RemoteRepository;
import org.eclipse.aether.resolution.ArtifactDescriptorRequest;
import org.eclipse.aether.resolution.ArtifactRequest;
import org.eclipse.aether.resolution.ArtifactResult;
import org.eclipse.aether.resolution.DependencyRequest;

/**
 * Resolves the artifacts in {@code request.txt}, beside the POM, and writes {@code answer.json} there.
 *
 * <p>As an extension it needs nothing but Maven itself. A plugin would have to be downloaded first, which fails offline
 * and with a repository that has only the user's own artifacts.
 */
@Named("jdpi")
public final class Resolver extends AbstractMavenLifecycleParticipant {
    private static final String CONTEXT = "project";

    private final RepositorySystem system;

    @Inject
    public Resolver(RepositorySystem system) {
        this.system = system;
    }

    @Override
    public void afterProjectsRead(MavenSession maven) throws MavenExecutionException {
        MavenProject project = maven.getProjects().get(0);
        Path folder = project.getBasedir().toPath();
        try {
            List<Artifact> wanted = new ArrayList<>();
            for (String line : Files.readAllLines(folder.resolve("request.txt"))) {
                wanted.add(new DefaultArtifact(line));
            }
            String answer = Json.write(answer(maven, project.getRemoteProjectRepositories(), wanted));
            Files.write(folder.resolve("answer.json"), answer.getBytes(StandardCharsets.UTF_8));
        } catch (IOException error) {
            throw new MavenExecutionException(error.toString(), error);
        }
    }

    private Map<String, Object> answer(MavenSession maven, List<RemoteRepository> repositories, List<Artifact> wanted) {
        Observer observer = new Observer();
        observer.read(maven.getRequest().getUserSettingsFile());
        observer.read(maven.getRequest().getGlobalSettingsFile());
        DefaultRepositorySystemSession session = new DefaultRepositorySystemSession(maven.getRepositorySession());
        session.setRepositoryListener(observer);
        // Otherwise Maven remembers a failure for a day, and does not ask again.
        session.setResolutionErrorPolicy(null);

        Map<String, Object> resolved = new LinkedHashMap<>();
        try {
            resolved.put("named", named(session, repositories, wanted));
            resolved.put("dependencies", dependencies(session, repositories, wanted));
        } catch (RepositoryException | RuntimeException error) {
            return Json.object("failed", Failure.describe(error, session, repositories));
        }
        observer.describe(resolved);
        return Json.object("resolved", resolved);
    }

    /** Each is resolved alone, since a graph of dependencies keeps only one version of an artifact. */
    private List<File> named(
            RepositorySystemSession session, List<RemoteRepository> repositories, List<Artifact> wanted)
            throws RepositoryException {
        List<File> files = new ArrayList<>();
        for (Artifact artifact : wanted) {
            ArtifactDescriptorRequest pom = new ArtifactDescriptorRequest(artifact, repositories, CONTEXT);
            Artifact relocated = system.readArtifactDescriptor(session, pom).getArtifact();
            ArtifactRequest request = new ArtifactRequest(relocated, repositories, CONTEXT);
            files.add(system.resolveArtifact(session, request).getArtifact().getFile());
        }
        return files;
    }

    /** What a project that depends on all of the artifacts has on its class path at run time. */
    private List<File> dependencies(
            RepositorySystemSession session, List<RemoteRepository> repositories, List<Artifact> wanted)
            throws RepositoryException {
        CollectRequest graph = new CollectRequest().setRepositories(repositories).setRequestContext(CONTEXT);
        for (Artifact artifact : wanted) {
            graph.addDependency(new Dependency(artifact, "compile"));
        }
        DependencyFilter filter = (node, parents) -> hasClassesAtRunTime(node);
        List<File> files = new ArrayList<>();
        for (ArtifactResult result :
                system.resolveDependencies(session, new DependencyRequest(graph, filter)).getArtifactResults()) {
            files.add(result.getArtifact().getFile());
        }
        return files;
    }

    private static boolean hasClassesAtRunTime(DependencyNode node) {
        Dependency dependency = node.getDependency();
        return dependency != null
                && Arrays.asList("compile", "runtime").contains(dependency.getScope())
                && Arrays.asList("jar", "aar").contains(dependency.getArtifact().getExtension());
    }
}
