package dev.jdpi.gradle;

import dev.jdpi.runner.Binary;
import dev.jdpi.runner.Jdks;
import dev.jdpi.runner.Settings;
import java.io.File;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.gradle.api.Project;
import org.gradle.api.artifacts.Configuration;
import org.gradle.api.file.FileCollection;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.SourceSet;
import org.gradle.api.tasks.SourceSetContainer;
import org.gradle.api.tasks.compile.ForkOptions;
import org.gradle.api.tasks.compile.JavaCompile;
import org.gradle.jvm.toolchain.JavaCompiler;

/** What jdpi needs from a project, as values that are worked out after the build script has run. No task keeps one. */
final class JavaProject {
    private static final String BINARY = "jdpiBinary";

    private final Project project;
    private final Settings settings;
    private final boolean mayIncludeTests;

    JavaProject(Project project, boolean mayIncludeTests) {
        this.project = project;
        this.settings = project.getExtensions().getByType(Settings.class);
        this.mayIncludeTests = mayIncludeTests;
    }

    static void addBinaryConfiguration(Project project) {
        Configuration binary = project.getConfigurations().maybeCreate(BINARY);
        binary.setDescription("The archive of the jdpi program.");
        binary.setCanBeConsumed(false);
        String archive = "dev.jdpi:jdpi:" + Binary.version() + ":" + Binary.classifier() + "@zip";
        binary.defaultDependencies(dependencies -> dependencies.add(project.getDependencies().create(archive)));
    }

    Settings settings() {
        return settings;
    }

    /** The program, or the archive that has it. A build that skips jdpi needs neither. */
    FileCollection binary() {
        return files(() -> {
            if (settings.isSkip()) {
                return project.files();
            }
            File program = settings.getExecutable();
            return program == null ? project.getConfigurations().getByName(BINARY) : program;
        });
    }

    FileCollection classFolders() {
        return ofSourceSets(set -> set.getOutput().getClassesDirs());
    }

    /** What is needed only at run time counts too: that is where a JDBC driver usually is. */
    FileCollection classPath() {
        return ofSourceSets(set -> project.files(set.getRuntimeClasspath(), set.getCompileClasspath()));
    }

    FileCollection sourceFiles() {
        return ofSourceSets(set -> set.getAllSource().minus(set.getResources()));
    }

    FileCollection sourceFolders() {
        return ofSourceSets(set -> {
            List<File> folders = new ArrayList<>(set.getAllSource().getSrcDirs());
            folders.removeAll(set.getResources().getSrcDirs());
            return folders;
        });
    }

    Provider<File> jdk() {
        return project.provider(() -> {
            if (settings.getJdk() != null) {
                return project.file(settings.getJdk());
            }
            List<File> homes = new ArrayList<>();
            for (SourceSet set : sourceSets()) {
                homes.add(jdkOf((JavaCompile) project.getTasks().getByName(set.getCompileJavaTaskName())));
            }
            return Jdks.newest(homes);
        });
    }

    private FileCollection files(Callable<Object> files) {
        return project.files(files);
    }

    private FileCollection ofSourceSets(Function<SourceSet, Object> part) {
        return files(() -> sourceSets().stream().map(part).collect(Collectors.toList()));
    }

    private List<SourceSet> sourceSets() {
        // It is a convention up to Gradle 4.9 and an extension since.
        SourceSetContainer all = (SourceSetContainer) project.property("sourceSets");
        List<SourceSet> sets = new ArrayList<>();
        sets.add(all.getByName(SourceSet.MAIN_SOURCE_SET_NAME));
        if (mayIncludeTests && settings.isIncludeTests()) {
            sets.add(all.getByName(SourceSet.TEST_SOURCE_SET_NAME));
        }
        return sets;
    }

    /** Since Gradle 8 there is always a toolchain, and it follows the options for forking. */
    private File jdkOf(JavaCompile compile) {
        File toolchain = toolchain(compile);
        if (toolchain != null) {
            return toolchain;
        }
        return compile.getOptions().isFork() ? jdkOf(compile.getOptions().getForkOptions()) : Jdks.ofBuild();
    }

    @SuppressWarnings("deprecation") // Only a Gradle before 8 gets here, and there `javaHome` is current.
    private File jdkOf(ForkOptions fork) {
        File home = fork.getJavaHome();
        if (home != null) {
            return project.file(home);
        }
        String executable = fork.getExecutable();
        return executable == null ? Jdks.ofBuild() : Jdks.ofCompiler(executable, project.getProjectDir());
    }

    /** Null without a toolchain, as before Gradle 6.7. */
    private static File toolchain(JavaCompile compile) {
        if (Arrays.stream(JavaCompile.class.getMethods()).noneMatch(each -> each.getName().equals("getJavaCompiler"))) {
            return null;
        }
        JavaCompiler compiler = compile.getJavaCompiler().getOrNull();
        return compiler == null ? null : compiler.getMetadata().getInstallationPath().getAsFile();
    }
}
