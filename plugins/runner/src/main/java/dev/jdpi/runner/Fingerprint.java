package dev.jdpi.runner;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collections;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** A digest of texts and files. It may change although they did not, but not the other way round. */
public final class Fingerprint {
    private final MessageDigest digest;

    public Fingerprint() {
        try {
            digest = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException error) {
            throw new AssertionError("every JVM has SHA-256", error);
        }
    }

    public Fingerprint text(String text) {
        digest.update(text.getBytes(UTF_8));
        digest.update((byte) 0);
        return this;
    }

    /** Adds a file or a folder without reading it, as git does: a copy can keep a file's date, but not its ctime. */
    public Fingerprint status(File top) throws IOException {
        boolean isUnix = top.toPath().getFileSystem().supportedFileAttributeViews().contains("unix");
        String attributes = isUnix ? "unix:size,lastModifiedTime,ctime,ino" : "size,lastModifiedTime,creationTime";
        for (Path file : files(top)) {
            text(file.toString()).text(new TreeMap<>(Files.readAttributes(file, attributes)).toString());
        }
        return this;
    }

    /** Adds a class folder or a JAR by its content, since a build writes equal ones again and again. */
    Fingerprint content(File top) throws IOException {
        if (top.isFile()) {
            try (ZipFile zip = new ZipFile(top)) {
                return text(top.getPath()).entries(zip);
            } catch (ZipException notForUsToReport) {
                return status(top);
            }
        }
        for (Path file : files(top)) {
            byte[] bytes = Files.readAllBytes(file);
            text(file + " " + bytes.length).digest.update(bytes);
        }
        return this;
    }

    Fingerprint entries(ZipFile zip) {
        for (ZipEntry entry : Collections.list(zip.entries())) {
            text(entry.getName() + " " + entry.getSize() + " " + entry.getCrc());
        }
        return this;
    }

    public String finish() {
        return new BigInteger(1, digest.digest()).toString(Character.MAX_RADIX);
    }

    private static List<Path> files(File top) throws IOException {
        if (!top.exists()) {
            return Collections.emptyList();
        }
        try (Stream<Path> all = Files.walk(top.toPath(), FileVisitOption.FOLLOW_LINKS)) {
            return all.filter(Files::isRegularFile).sorted().collect(Collectors.toList());
        }
    }
}
