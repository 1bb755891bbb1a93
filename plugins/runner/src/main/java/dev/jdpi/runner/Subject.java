package dev.jdpi.runner;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One compiled module, and the commands that jdpi can run on it. */
public final class Subject {
    /** A build tool also puts POMs and native libraries on a class path. */
    private static final Pattern ARCHIVE = Pattern.compile("(?i).*\\.(jar|zip|jmod|war|aar)");

    private final Options options;
    private final Layout layout;
    private final List<File> classes = new ArrayList<>();
    private final Collection<File> classPath = new LinkedHashSet<>();
    private final File jdk;

    /** The folders are those of the module's classes. They need not exist. */
    public Subject(Options options, Iterable<File> folders, Iterable<File> classPath, File jdk) {
        this.options = options;
        this.layout = options.layout();
        this.jdk = jdk;
        for (File folder : folders) {
            if (hasFile(folder, name -> name.endsWith(".class") && !name.endsWith("-info.class"))) {
                classes.add(folder);
            }
        }
        for (File entry : classPath) {
            if (entry.isDirectory() || entry.isFile() && ARCHIVE.matcher(entry.getName()).matches()) {
                this.classPath.add(entry);
            }
        }
        this.classPath.removeAll(classes);
    }

    public boolean isEmpty() {
        return classes.isEmpty();
    }

    /** The files that have a JDK's classes and its version, in any of its layouts. They need not exist. */
    public static List<File> filesOfJdk(File home) {
        return Stream.of("", "Contents/Home/", "jre/")
                .flatMap(top -> Stream.of("release", "lib/modules", "lib/rt.jar", "lib/ext").map(path -> top + path))
                .map(path -> new File(home, path))
                .collect(Collectors.toList());
    }

    /** Of the source folders, those that have a file. A build tool also lists absent ones, and makes empty ones. */
    public static List<String> sourceOptions(Layout layout, Collection<File> sources) {
        Stream<File> folders = sources.stream().filter(folder -> hasFile(folder, name -> true));
        return folders.map(folder -> "--sources=" + layout.path(folder)).collect(Collectors.toList());
    }

    public Command check(Collection<File> sources, File sarif) throws IOException {
        Files.createDirectories(sarif.toPath().getParent());
        Command command = command("check", classes).add(options.ofCheck()).add(sourceOptions(layout, sources));
        return command.add("--format=sarif").add("--output=" + sarif.getAbsolutePath()).add(Command.PRINT_JSON);
    }

    /** A digest of all files that {@link #check} reads. */
    public String fingerprintOfCheck(Collection<File> sources) throws IOException {
        Fingerprint fingerprint = new Fingerprint();
        List<File> given = options.filesOfCheck();
        given.addAll(sources);
        given.addAll(filesOfJdk(jdk));
        for (File folder : classes) {
            fingerprint.content(folder);
        }
        for (File entry : classPath) {
            if (layout.isInRoot(entry)) {
                fingerprint.content(entry);
            } else {
                given.add(entry);
            }
        }
        for (File file : given) {
            fingerprint.status(file);
        }
        return fingerprint.finish();
    }

    /** {@code hasSiblings} tells whether the build has other modules. */
    public Command writeBaseline(boolean hasSiblings) throws IOException {
        File baseline = options.baseline();
        if (hasSiblings && !layout.isInModule(baseline)) {
            throw new IOException("the baseline " + baseline + " is outside " + layout.folder()
                    + ", so one module would overwrite another's entries; give each module its own");
        }
        Files.createDirectories(baseline.toPath().getParent());
        return command("check", classes).add(options.ofCheck()).add("--write-baseline=" + layout.path(baseline));
    }

    public Command doc(File folder) {
        return command("doc", classes).add(options.ofDoc()).add("--output=" + folder.getAbsolutePath());
    }

    /**
     * Both versions get the present class path. They get no specs: those may be a dependency's, and with any spec jdpi
     * would compare nothing else.
     */
    public Command diff(File older, File newer) {
        return command("diff", Arrays.asList(older, newer));
    }

    private Command command(String name, List<File> inputs) {
        Command command = new Command(layout.folder(), name).add("--jdk=" + jdk.getAbsolutePath());
        inputs.forEach(input -> command.add(layout.path(input)));
        classPath.forEach(entry -> command.add("--classpath=" + layout.path(entry)));
        return command;
    }

    private static boolean hasFile(File folder, Predicate<String> isWanted) {
        if (!folder.isDirectory()) {
            return false;
        }
        try (Stream<Path> files = Files.walk(folder.toPath(), FileVisitOption.FOLLOW_LINKS)) {
            return files.filter(Files::isRegularFile).map(Path::toString).anyMatch(isWanted);
        } catch (IOException error) {
            throw new UncheckedIOException("cannot read " + folder, error);
        }
    }
}
