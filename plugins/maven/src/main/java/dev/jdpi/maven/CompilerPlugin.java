package dev.jdpi.maven;

import dev.jdpi.runner.Jdks;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.model.Plugin;
import org.apache.maven.model.PluginExecution;
import org.apache.maven.plugin.MojoExecution;
import org.apache.maven.plugin.PluginParameterExpressionEvaluator;
import org.apache.maven.project.MavenProject;
import org.apache.maven.toolchain.Toolchain;
import org.apache.maven.toolchain.ToolchainManager;
import org.codehaus.plexus.component.configurator.expression.ExpressionEvaluationException;
import org.codehaus.plexus.component.configurator.expression.ExpressionEvaluator;
import org.codehaus.plexus.util.xml.Xpp3Dom;

/** Works out which JDK maven-compiler-plugin uses in the current module, by that plugin's own rules. */
final class CompilerPlugin {
    private final MavenSession session;
    private final MavenProject project;
    private final ToolchainManager toolchains;
    private final ExpressionEvaluator expressions;

    CompilerPlugin(MavenSession session, MojoExecution current, ToolchainManager toolchains) {
        this.session = session;
        this.project = session.getCurrentProject();
        this.toolchains = toolchains;
        this.expressions = new PluginParameterExpressionEvaluator(session, current);
    }

    /** The newest JDK of the executions that compile the classes to check. */
    File jdk(boolean withTests) throws IOException {
        Plugin plugin = project.getPlugin("org.apache.maven.plugins:maven-compiler-plugin");
        List<File> homes = new ArrayList<>();
        for (PluginExecution run : plugin == null ? Collections.<PluginExecution>emptyList() : plugin.getExecutions()) {
            List<String> goals = run.getGoals();
            boolean compiles = goals.contains("compile") || withTests && goals.contains("testCompile");
            boolean isUnbound = "none".equals(run.getPhase()) || "".equals(run.getPhase());
            if (compiles && !isUnbound) {
                // Maven has merged the plugin's configuration into each execution's.
                homes.add(jdkOf((Xpp3Dom) run.getConfiguration()));
            }
        }
        return homes.isEmpty() ? jdkOf(null) : Jdks.newest(homes);
    }

    /** An executable turns toolchains off, even if it is not run for want of {@code fork}. */
    private File jdkOf(Xpp3Dom configuration) throws IOException {
        String executable = parameter(configuration, "executable");
        if (executable != null) {
            boolean isForked = Boolean.parseBoolean(parameter(configuration, "fork"));
            return isForked ? Jdks.ofCompiler(executable, project.getBasedir()) : Jdks.ofBuild();
        }
        Toolchain toolchain = toolchain(child(configuration, "jdkToolchain"));
        String java = toolchain == null ? null : toolchain.findTool("java");
        return java == null ? Jdks.ofBuild() : new File(java).getParentFile().getParentFile();
    }

    /** The first that meets the requirements, else the one that maven-toolchains-plugin chose, else null. */
    private Toolchain toolchain(Xpp3Dom requirements) throws IOException {
        if (requirements != null) {
            Map<String, String> wanted = new HashMap<>();
            for (Xpp3Dom requirement : requirements.getChildren()) {
                wanted.put(requirement.getName(), evaluate(requirement.getValue()));
            }
            List<Toolchain> matches = toolchains.getToolchains(session, "jdk", wanted);
            if (!matches.isEmpty()) {
                return matches.get(0);
            }
        }
        return toolchains.getToolchainFromBuildContext("jdk", session);
    }

    private String parameter(Xpp3Dom configuration, String name) throws IOException {
        Xpp3Dom given = child(configuration, name);
        String text = given == null ? null : given.getValue();
        return evaluate(text == null ? "${maven.compiler." + name + "}" : text);
    }

    /** Null for an empty text and for a property that is not set. */
    private String evaluate(String text) throws IOException {
        try {
            Object value = expressions.evaluate(text);
            return value == null || value.toString().isEmpty() ? null : value.toString();
        } catch (ExpressionEvaluationException error) {
            throw new IOException("cannot tell the compiler's JDK; set `jdk`. " + error.getMessage(), error);
        }
    }

    private static Xpp3Dom child(Xpp3Dom parent, String name) {
        return parent == null ? null : parent.getChild(name);
    }
}
