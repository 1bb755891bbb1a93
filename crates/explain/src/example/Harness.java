import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/**
 * Compiles and runs the examples in the current folder, and writes a line for each to the file {@code reports}.
 * Its argument is their number. The file {@code class-path} has the library's paths, with a NUL between two.
 */
final class Harness {
    private static final String PREFIX = "JdpiExample";
    private static final File CLASSES = new File("classes");
    private static final int SECONDS = 10;

    private Harness() { }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        int count = Integer.parseInt(arguments[0]);
        List<File> classPath = new ArrayList<>(List.of(CLASSES));
        for (String path : Files.readString(Path.of("class-path")).split("\0")) {
            if (!path.isEmpty()) classPath.add(new File(path));
        }
        compile(count, classPath);

        List<URL> urls = new ArrayList<>();
        for (File path : classPath) urls.add(path.toURI().toURL());
        ClassLoader loader = new URLClassLoader(urls.toArray(new URL[0]), ClassLoader.getPlatformClassLoader());
        try (PrintWriter reports = new PrintWriter("reports", StandardCharsets.UTF_8)) {
            for (int example = 0; example < count; example++) {
                reports.println(runInTime(loader, PREFIX + example));
                reports.flush();
            }
        }
        // The examples leave threads running.
        Runtime.getRuntime().halt(0);
    }

    /** One error keeps the compiler from writing any class, so it tries again without the sources at fault. */
    private static void compile(int count, List<File> classPath) throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8)) {
            files.setLocation(StandardLocation.CLASS_PATH, classPath);
            files.setLocation(StandardLocation.SOURCE_PATH, List.of());
            files.setLocation(StandardLocation.CLASS_OUTPUT, List.of(CLASSES));
            List<JavaFileObject> sources = new ArrayList<>();
            for (int example = 0; example < count; example++) {
                files.getJavaFileObjects(PREFIX + example + ".java").forEach(sources::add);
            }
            List<String> options = List.of("-proc:none", "-nowarn", "-Xmaxerrs", "100000");
            boolean again = true;
            while (again && !sources.isEmpty()) {
                DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
                compiler.getTask(Writer.nullWriter(), files, found, options, null, sources).call();
                again = false;
                for (Diagnostic<? extends JavaFileObject> diagnostic : found.getDiagnostics()) {
                    again |= diagnostic.getKind() == Diagnostic.Kind.ERROR && sources.remove(diagnostic.getSource());
                }
            }
        }
    }

    private static String runInTime(ClassLoader loader, String name) throws InterruptedException {
        FutureTask<String> task = new FutureTask<>(() -> run(loader, name));
        Thread thread = new Thread(task);
        thread.setContextClassLoader(loader);
        thread.start();
        try {
            return task.get(SECONDS, TimeUnit.SECONDS);
        } catch (TimeoutException late) {
            thread.interrupt();
            return "unfinished";
        } catch (ExecutionException unloadable) {
            return "uncompiled";
        }
    }

    private static String run(ClassLoader loader, String name) throws ReflectiveOperationException {
        int[] line = {0};
        try {
            Object finished = loader.loadClass(name).getMethod("run", int[].class).invoke(null, (Object) line);
            return finished.equals(true) ? "returned" : "strayed " + line[0];
        } catch (InvocationTargetException thrown) {
            StringBuilder report = new StringBuilder("threw " + line[0]);
            for (Class<?> type = thrown.getCause().getClass(); type != Object.class; type = type.getSuperclass()) {
                report.append(' ').append(type.getName().replaceAll("\\s", "_"));
            }
            return report.toString();
        }
    }
}
