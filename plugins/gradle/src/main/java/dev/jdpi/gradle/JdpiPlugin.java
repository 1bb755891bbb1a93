package dev.jdpi.gradle;

import dev.jdpi.runner.Settings;
import org.gradle.api.Plugin;
import org.gradle.api.Project;
import org.gradle.api.Task;

/**
 * Adds the extension {@code jdpi}, and the tasks to a project that has the Java plugin.
 *
 * <p>One build of it serves Gradle 4.4 and today's. So tasks are created at once, and since the configuration cache
 * forbids a task to see the project, each gets what it needs from it in its constructor, as lazy values.
 */
public class JdpiPlugin implements Plugin<Project> {
    @Override
    public void apply(Project project) {
        project.getExtensions().create("jdpi", Settings.class);
        project.getPluginManager().withPlugin("java", java -> addTasks(project));
    }

    private static void addTasks(Project project) {
        JavaProject.addBinaryConfiguration(project);
        CheckTask check = add(project, "jdpiCheck", CheckTask.class, "verification",
                "Finds the calls that break a library's protocol.");
        FindingsTask findings = add(project, "jdpiFindings", FindingsTask.class, null,
                "Shows the findings of jdpiCheck, also when that is up to date.");
        BaselineTask baseline = add(project, "jdpiBaseline", BaselineTask.class, "verification",
                "Accepts all current findings, and stores them in the baseline.");
        add(project, "jdpiDoc", DocTask.class, "documentation", "Writes the protocols of the project's classes.");
        add(project, "jdpiDiff", DiffTask.class, "verification",
                "Lists the call sequences that were safe in an earlier release, and now fail.");
        findings.follow(check);
        check.mustRunAfter(baseline);
        project.getTasks().getByName("check").dependsOn(check);
    }

    private static <T extends Task> T add(Project project, String name, Class<T> type, String group, String purpose) {
        T task = project.getTasks().maybeCreate(name, type);
        task.setGroup(group);
        task.setDescription(purpose);
        return task;
    }
}
