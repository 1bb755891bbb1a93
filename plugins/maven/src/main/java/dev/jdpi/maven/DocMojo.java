package dev.jdpi.maven;

import dev.jdpi.runner.Options;
import dev.jdpi.runner.Settings;
import dev.jdpi.runner.Subject;
import java.io.IOException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;

/** Writes the protocols of the module's classes to target/jdpi/doc. */
@Mojo(
        name = "doc",
        defaultPhase = LifecyclePhase.PREPARE_PACKAGE,
        requiresDependencyResolution = ResolutionScope.COMPILE_PLUS_RUNTIME,
        threadSafe = true)
public final class DocMojo extends JdpiMojo {
    /** html or markdown. */
    @Parameter(property = "jdpi.docFormat")
    private String docFormat;

    @Override
    void configure(Settings settings) {
        settings.setDocFormat(docFormat);
    }

    @Override
    void run(Subject subject, Options options) throws IOException {
        launch(subject.doc(output("doc"))).show(console());
    }
}
