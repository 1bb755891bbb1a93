package dev.jdpi.gradle;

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
import java.util.List;
import org.gradle.api.DefaultTask;
import org.gradle.api.GradleException;
import org.gradle.api.Task;
import org.gradle.api.file.FileCollection;
import org.gradle.api.provider.Provider;
import org.gradle.api.specs.Spec;
import org.gradle.api.tasks.Classpath;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.TaskAction;

/** A task that runs jdpi. No input depends on where the project, the JDK or the program is. */
public abstract class JdpiTask extends DefaultTask {
    final Settings settings;
    private final File folder = getProject().getProjectDir();
    private final File top = getProject().getRootDir();
    private final File cache = new File(getProject().getGradle().getGradleUserHomeDir(), "caches/jdpi");
    private final FileCollection binary;
    private final FileCollection classFolders;
    private final FileCollection classPath;
    private final Provider<File> jdk;

    JdpiTask(boolean mayIncludeTests) {
        JavaProject project = new JavaProject(getProject(), mayIncludeTests);
        settings = project.settings();
        binary = project.binary();
        classFolders = project.classFolders();
        classPath = project.classPath();
        jdk = project.jdk();
        onlyIf(new NotSkipped());
    }

    @InputFiles
    @PathSensitive(PathSensitivity.NONE)
    public FileCollection getBinary() {
        return binary;
    }

    @Classpath
    public FileCollection getClassFolders() {
        return classFolders;
    }

    @Classpath
    public FileCollection getClassPath() {
        return classPath;
    }

    @InputFiles
    @PathSensitive(PathSensitivity.NONE)
    public List<File> getJdkFiles() {
        return Subject.filesOfJdk(jdk.get());
    }

    /** The subject has classes. */
    abstract void run(Subject subject) throws IOException;

    /** Deletes what would mislead if this run gave no result. */
    void forgetResult() throws IOException {}

    @TaskAction
    public void runJdpi() {
        try {
            forgetResult();
            Subject subject = new Subject(options(), classFolders, classPath, jdk.get());
            if (subject.isEmpty()) {
                getLogger().info("Skipped, as this project has no classes.");
            } else {
                run(subject);
            }
        } catch (IOException error) {
            throw new GradleException(error.getMessage(), error.getCause());
        }
    }

    Options options() {
        return new Options(settings, new Layout(folder, top));
    }

    Console console() {
        return new GradleConsole(getLogger());
    }

    Outcome launch(Command command) throws IOException {
        File file = binary.getSingleFile();
        return command.run(settings.getExecutable() == null ? Binary.unpack(file, cache) : file, getTemporaryDir());
    }

    /** The configuration cache can store a class, but not every lambda. */
    private static final class NotSkipped implements Spec<Task> {
        @Override
        public boolean isSatisfiedBy(Task task) {
            return !((JdpiTask) task).settings.isSkip();
        }
    }
}
