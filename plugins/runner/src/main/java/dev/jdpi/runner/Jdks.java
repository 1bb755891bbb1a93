package dev.jdpi.runner;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The homes of the JDKs that compile a module. */
public final class Jdks {
    private static final Pattern VERSION = Pattern.compile("(?m)^JAVA_VERSION=\"(?:1\\.)?(\\d{1,9})");

    private Jdks() {}

    public static File ofBuild() {
        return new File(System.getProperty("java.home"));
    }

    /**
     * The JDK that has a compiler, which is a path from {@code folder} or a name on the PATH. For a script outside any
     * JDK it is the build's, and jdpi stops if that is too old for the classes.
     */
    public static File ofCompiler(String executable, File folder) {
        Stream<File> places = new File(executable).getParent() != null
                ? Stream.of(folder.toPath().resolve(executable).toFile())
                : Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator))
                        .map(entry -> new File(entry, executable));
        Optional<File> compiler = places.flatMap(file -> Stream.of(file, new File(file + ".exe")))
                .filter(File::isFile)
                .findFirst();
        return compiler.map(file -> Layout.real(file).getParent().toFile().getParentFile())
                .filter(home -> Subject.filesOfJdk(home).stream().anyMatch(File::exists))
                .orElseGet(Jdks::ofBuild);
    }

    /** Only the newest of a module's JDKs can run all of its classes. With none, it is the build's. */
    public static File newest(Collection<File> homes) {
        return homes.stream().max(Comparator.comparingInt(Jdks::version)).orElseGet(Jdks::ofBuild);
    }

    /** Zero if the JDK does not say, as some builds of Java 8 do not. */
    private static int version(File home) {
        File release = new File(home, "release");
        try {
            String text = release.isFile() ? new String(Files.readAllBytes(release.toPath()), ISO_8859_1) : "";
            Matcher version = VERSION.matcher(text);
            return version.find() ? Integer.parseInt(version.group(1)) : 0;
        } catch (IOException error) {
            throw new UncheckedIOException("cannot read " + release, error);
        }
    }
}
