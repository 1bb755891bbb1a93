package dev.jdpi.runner;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** The jdpi program as a Maven artifact: a ZIP file for each platform, with the plugins' own version. */
public final class Binary {
    private static final String PROGRAM = File.separatorChar == '\\' ? "bin/jdpi.exe" : "bin/jdpi";

    private Binary() {}

    public static String version() {
        try (InputStream stream = Binary.class.getResourceAsStream("binary.properties")) {
            Properties properties = new Properties();
            properties.load(stream);
            return properties.getProperty("version");
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    /** As {@code uname} names the system and the machine: {@code linux-x86_64}. */
    public static String classifier() {
        String system = System.getProperty("os.name").toLowerCase(Locale.ROOT).split(" ")[0];
        String machine = System.getProperty("os.arch");
        return system + "-" + (machine.equals("amd64") ? "x86_64" : machine);
    }

    /**
     * Gives the program, in a folder of the cache that is named after the archive's content. Each file appears whole
     * or not at all, so builds can share the cache without a lock, and what is lost is unpacked again.
     */
    public static synchronized File unpack(File archive, File cache) throws IOException {
        try (ZipFile zip = new ZipFile(archive)) {
            Path home = cache.toPath().toAbsolutePath().normalize().resolve(new Fingerprint().entries(zip).finish());
            List<ZipEntry> needed = zip.stream().filter(Binary::isNeeded).collect(Collectors.toList());
            for (ZipEntry entry : needed) {
                Path file = home.resolve(entry.getName()).normalize();
                if (!file.startsWith(home)) {
                    throw new ZipException("the entry " + entry.getName() + " leads out of its folder");
                }
                if (!Files.isExecutable(file) || Files.size(file) != entry.getSize()) {
                    extract(zip, entry, file);
                }
            }
            return home.resolve(PROGRAM).toFile();
        } catch (IOException error) {
            throw new IOException("cannot unpack " + archive + " to " + cache + ": " + error, error);
        }
    }

    private static boolean isNeeded(ZipEntry entry) {
        return !entry.isDirectory() && !entry.getName().startsWith("share/");
    }

    private static void extract(ZipFile zip, ZipEntry entry, Path file) throws IOException {
        Path partial = Files.createTempFile(Files.createDirectories(file.getParent()), "partial", null);
        try (InputStream content = zip.getInputStream(entry)) {
            Files.copy(content, partial, StandardCopyOption.REPLACE_EXISTING);
            try (FileChannel written = FileChannel.open(partial, StandardOpenOption.WRITE)) {
                written.force(true);
            }
            partial.toFile().setExecutable(true, false);
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(partial);
        }
    }
}
