package dev.jdpi.gradle;

import dev.jdpi.runner.Subject;
import java.io.File;
import java.io.IOException;
import org.gradle.api.specs.Specs;
import org.gradle.api.tasks.OutputFile;

/** Accepts all current findings, and stores them in the baseline. */
public class BaselineTask extends JdpiTask {
    private final boolean hasSiblings = getProject().getParent() != null;

    public BaselineTask() {
        super(true);
        getOutputs().upToDateWhen(Specs.satisfyNone());
    }

    @OutputFile
    public File getBaseline() {
        return options().baseline();
    }

    @Override
    void run(Subject subject) throws IOException {
        launch(subject.writeBaseline(hasSiblings)).showMessages(console());
        getLogger().lifecycle("Wrote {}", getBaseline());
    }
}
