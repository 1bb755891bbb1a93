package dev.jdpi.maven;

import dev.jdpi.runner.Binary;
import dev.jdpi.runner.Command;
import dev.jdpi.runner.Console;
import dev.jdpi.runner.Layout;
import dev.jdpi.runner.Options;
import dev.jdpi.runner.Outcome;
import dev.jdpi.runner.Settings;
import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.inject.Inject;
import org.apache.maven.artifact.Artifact;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecution;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.project.MavenProject;
import org.apache.maven.toolchain.ToolchainManager;
import org.eclipse.aether.RepositorySystem;
import org.eclipse.aether.artifact.DefaultArtifact;
import org.eclipse.aether.resolution.ArtifactRequest;
import org.eclipse.aether.resolution.ArtifactResolutionException;

/** What the goals share: the module's classes, its class path, its JDK, and the program. */
abstract class JdpiMojo extends AbstractMojo {
    /** Do nothing. */
    @Parameter(property = "jdpi.skip", defaultValue = "false")
    private boolean skip;

    /** Specs to use: files, or names of bundled specs. */
    @Parameter(property = "jdpi.specs")
    private List<String> specs = new ArrayList<>();

    /** The jdpi program to run, in place of the one in the artifact dev.jdpi:jdpi. */
    @Parameter(property = "jdpi.executable")
    private File executable;

    /** The home of the JDK whose classes are read. The default is the one that compiles the module. */
    @Parameter(property = "jdpi.jdk")
    private File jdk;

    @Parameter(defaultValue = "${project}", readonly = true, required = true)
    protected MavenProject project;

    @Parameter(defaultValue = "${session}", readonly = true, required = true)
    protected MavenSession session;

    @Parameter(defaultValue = "${mojoExecution}", readonly = true, required = true)
    private MojoExecution execution;

    @Inject
    protected RepositorySystem repositories;

    @Inject
    private ToolchainManager toolchains;

    /** Adds the goal's own parameters. */
    abstract void configure(Settings settings);

    /** The subject has classes. */
    abstract void run(Subject subject, Options options) throws IOException, MojoFailureException;

    /** Deletes what would mislead if this run gave no result. */
    void forgetResult() throws IOException {}

    @Override
    public final void execute() throws MojoExecutionException, MojoFailureException {
        if (skip) {
            getLog().info("Skipped, as `skip` is set.");
            return;
        }
        Settings settings = new Settings();
        settings.getSpecs().addAll(specs);
        configure(settings);
        try {
            Options options = new Options(settings, new Layout(project.getBasedir(), top()));
            boolean withTests = settings.isIncludeTests();
            Subject subject = new Subject(options, classFolders(withTests), classPath(withTests), jdk(withTests));
            if (!subject.isEmpty()) {
                run(subject, options);
            } else if (execution.getSource() == MojoExecution.Source.CLI && awaitsCompiler()) {
                throw new IOException("nothing is compiled; run `mvn compile jdpi:" + execution.getGoal() + "`");
            } else {
                forgetResult();
                getLog().info("Skipped, as this module has no classes.");
            }
        } catch (IOException | UncheckedIOException error) {
            throw new MojoExecutionException(error.getMessage(), error);
        }
    }

    Console console() {
        return new MavenConsole(getLog());
    }

    /** A file in jdpi's part of the build folder. */
    File output(String name) {
        return new File(new File(project.getBuild().getDirectory(), "jdpi"), name);
    }

    Outcome launch(Command command) throws IOException {
        File cache = new File(session.getRepositorySession().getLocalRepository().getBasedir(), ".cache/jdpi");
        return command.run(executable == null ? Binary.unpack(binary(), cache) : executable, output("work"));
    }

    /** The program, or the archive that has it. */
    File binary() throws IOException {
        if (executable != null) {
            return executable;
        }
        DefaultArtifact archive = new DefaultArtifact("dev.jdpi", "jdpi", Binary.classifier(), "zip", Binary.version());
        try {
            return resolve(new ArtifactRequest(archive, project.getRemotePluginRepositories(), null));
        } catch (IOException error) {
            throw new IOException("there is no jdpi for " + Binary.classifier() + "; run `make install-plugins` in"
                    + " jdpi's sources, or set `executable`. " + error.getMessage(), error);
        }
    }

    File resolve(ArtifactRequest request) throws IOException {
        try {
            return repositories.resolveArtifact(session.getRepositorySession(), request).getArtifact().getFile();
        } catch (ArtifactResolutionException error) {
            throw new IOException(error.getMessage(), error);
        }
    }

    /** Whether there are Java files, and no compiler has even made its folder. */
    private boolean awaitsCompiler() throws IOException {
        Path sources = Paths.get(project.getBuild().getSourceDirectory());
        boolean isBuilt = new File(project.getBuild().getOutputDirectory()).exists();
        if (isBuilt || project.getPackaging().equals("pom") || !Files.isDirectory(sources)) {
            return false;
        }
        try (Stream<Path> files = Files.walk(sources)) {
            return files.anyMatch(file -> file.toString().endsWith(".java"));
        }
    }

    /** The folder of the outermost parent on disk, wherever Maven was started. */
    private File top() {
        File top = project.getBasedir();
        for (MavenProject parent = project.getParent(); parent != null; parent = parent.getParent()) {
            if (parent.getBasedir() != null && top.toPath().startsWith(parent.getBasedir().toPath())) {
                top = parent.getBasedir();
            }
        }
        return top;
    }

    private List<File> classFolders(boolean withTests) {
        List<File> folders = new ArrayList<>();
        folders.add(new File(project.getBuild().getOutputDirectory()));
        if (withTests) {
            folders.add(new File(project.getBuild().getTestOutputDirectory()));
        }
        return folders;
    }

    /** What is needed only at run time counts too: that is where a JDBC driver usually is. */
    private List<File> classPath(boolean withTests) {
        List<File> entries = new ArrayList<>();
        for (Artifact artifact : project.getArtifacts()) {
            boolean isInScope = withTests || !Artifact.SCOPE_TEST.equals(artifact.getScope());
            if (isInScope && artifact.getArtifactHandler().isAddedToClasspath() && artifact.getFile() != null) {
                entries.add(artifact.getFile());
            }
        }
        return entries;
    }

    private File jdk(boolean withTests) throws IOException {
        return jdk == null ? new CompilerPlugin(session, execution, toolchains).jdk(withTests) : jdk;
    }
}
