package dev.jdpi.runner;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Where a module lies in its build. jdpi runs in the module's folder, and reports paths from the root. */
public final class Layout {
    private final Path folder;
    private final Path top;
    private final Path root;

    /** {@code top} is the folder of the whole build. */
    public Layout(File folder, File top) {
        this.folder = real(folder);
        this.top = real(top);
        Path workTree = this.top;
        while (workTree != null && !Files.exists(workTree.resolve(".git"))) {
            workTree = workTree.getParent();
        }
        this.root = workTree == null ? this.top : workTree;
    }

    File folder() {
        return folder.toFile();
    }

    /** The git work tree, else the folder of the whole build. */
    public File root() {
        return root.toFile();
    }

    /** The path from the root to the module. */
    public String place() {
        return root.relativize(folder).toString();
    }

    public File resolve(File file) {
        return folder.resolve(file.toPath()).toFile();
    }

    boolean isInModule(File file) {
        return real(file).startsWith(folder);
    }

    boolean isInRoot(File file) {
        return real(file).startsWith(root);
    }

    /** A path for jdpi. Inside the root it is relative, so that nothing in the output depends on where that is. */
    String path(File file) {
        Path real = real(file);
        return real.startsWith(root) ? "." + File.separator + folder.relativize(real) : file.getAbsolutePath();
    }

    /** The nearest jdpi.yaml, from the module up to the root. */
    Optional<File> config() {
        List<Path> folders = new ArrayList<>();
        folders.add(folder);
        Path above = folder.startsWith(root) ? folder.getParent() : top;
        for (; above != null && above.startsWith(root); above = above.getParent()) {
            folders.add(above);
        }
        return folders.stream().map(each -> each.resolve("jdpi.yaml").toFile()).filter(File::isFile).findFirst();
    }

    static Path real(File file) {
        try {
            return file.getCanonicalFile().toPath();
        } catch (IOException error) {
            throw new UncheckedIOException("cannot find " + file, error);
        }
    }
}
