package packages;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import javax.tools.ToolProvider;

/**
 * `Packages FOLDER SEED COUNT BATCH` writes random libraries with a client for each, and runs the clients.
 *
 * <p>Library N is the package `pN`, and its client is `cN.Client`. Under FOLDER, `sources` has both, `library` has the
 * libraries' classes, and `clients/K` has those of the Kth BATCH of clients. Each call that is reached prints
 * `passed N LINE` or `threw N LINE`.
 */
public final class Packages {
    private final Path folder;
    private final List<String> files = new ArrayList<>();

    private Packages(Path folder) {
        this.folder = folder;
    }

    public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
        Packages packages = new Packages(Path.of(arguments[0]));
        Random seeds = new Random(Long.parseLong(arguments[1]));
        List<Client> clients = new ArrayList<>();
        for (int number = 0; number < Integer.parseInt(arguments[2]); number++) {
            clients.add(packages.generate(number, new Dice(seeds.nextLong())));
        }
        Path classes = packages.compile();
        try (URLClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()})) {
            for (int number = 0; number < clients.size(); number++) {
                for (Client.Walk walk : clients.get(number).walks) {
                    run(number, loader.loadClass("c" + number + ".Client"), walk);
                }
            }
        }
        for (int number = 0; number < clients.size(); number++) {
            Path batch = packages.folder.resolve("clients/" + number / Integer.parseInt(arguments[3]));
            Files.move(classes.resolve("c" + number), Files.createDirectories(batch).resolve("c" + number));
        }
    }

    private Client generate(int number, Dice dice) throws IOException {
        Library library = new Library(dice);
        for (Map.Entry<String, String> source : library.sources.entrySet()) {
            write("p" + number, source.getKey(), source.getValue());
        }
        Client client = new Client(library, dice);
        write("c" + number, "Client", "import p" + number + ".*; " + client.source());
        return client;
    }

    /** The package clause shares the first line, so that the text keeps its line numbers. */
    private void write(String packageName, String className, String text) throws IOException {
        Path file = Files.createDirectories(folder.resolve("sources/" + packageName)).resolve(className + ".java");
        files.add(Files.writeString(file, "package " + packageName + "; " + text).toString());
    }

    private Path compile() {
        Path classes = folder.resolve("library");
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-g", "-d", classes.toString()));
        arguments.addAll(files);
        if (ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)) != 0) {
            throw new IllegalStateException("the generated code does not compile");
        }
        return classes;
    }

    private static void run(int number, Class<?> client, Client.Walk walk) throws ReflectiveOperationException {
        int end = walk.last() + 1;
        try {
            client.getMethod(walk.method()).invoke(null);
        } catch (InvocationTargetException thrown) {
            end = Arrays.stream(thrown.getCause().getStackTrace())
                .filter(frame -> frame.getClassName().equals(client.getName()))
                .findFirst().orElseThrow().getLineNumber();
        }
        for (int line = walk.first(); line <= Math.min(end, walk.last()); line++) {
            System.out.println((line == end ? "threw " : "passed ") + number + " " + line);
        }
    }
}
