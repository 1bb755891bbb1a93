package dev.jdpi.gradle;

import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import java.util.List;
import org.gradle.api.file.Directory;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.CacheableTask;
import org.gradle.api.tasks.Input;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.OutputDirectory;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;

/** Writes the protocols of the project's classes. */
@CacheableTask
public class DocTask extends JdpiTask {
    private final Provider<Directory> destination = getProject().getLayout().getBuildDirectory().dir("docs/jdpi");

    public DocTask() {
        super(false);
    }

    @Input
    public List<String> getArguments() {
        return options().ofDoc();
    }

    @InputFiles
    @PathSensitive(PathSensitivity.RELATIVE)
    public List<File> getSpecFiles() {
        return options().specFiles();
    }

    @OutputDirectory
    public File getDestination() {
        return destination.get().getAsFile();
    }

    @Override
    void run(Subject subject) throws IOException {
        launch(subject.doc(getDestination())).show(console());
    }
}
