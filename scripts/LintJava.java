import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.spi.ToolProvider;

/**
 * Compiles Java files with all warnings as errors, in one JVM. Programs may share class names, so each is compiled
 * alone: a program is a project with the layout of Maven and Gradle, or else a folder.
 *
 * <p>The arguments are a folder for the classes, and the files.
 */
final class LintJava {
    public static void main(String[] arguments) {
        Map<Path, List<String>> programs = new TreeMap<>();
        for (String file : List.of(arguments).subList(1, arguments.length)) {
            programs.computeIfAbsent(program(Path.of(file)), folder -> new ArrayList<>()).add(file);
        }
        ToolProvider javac = ToolProvider.findFirst("javac").orElseThrow();
        int status = 0;
        for (Map.Entry<Path, List<String>> program : programs.entrySet()) {
            System.out.println("javac " + program.getKey());
            List<String> options = new ArrayList<>(List.of("-Xlint:all", "-Werror", "-proc:none"));
            options.addAll(List.of("-encoding", "UTF-8", "-sourcepath", "fixtures", "-d", arguments[0]));
            options.addAll(program.getValue());
            status |= javac.run(System.out, System.err, options.toArray(String[]::new));
        }
        System.exit(status);
    }

    private static Path program(Path file) {
        Path program = file.getParent();
        for (Path folder = program; folder != null; folder = folder.getParent()) {
            if (Files.exists(folder.resolve("pom.xml")) || Files.exists(folder.resolve("settings.gradle"))) {
                program = folder;
            }
        }
        return program;
    }
}
