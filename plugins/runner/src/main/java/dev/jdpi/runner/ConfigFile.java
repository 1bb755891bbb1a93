package dev.jdpi.runner;

import java.io.File;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.reader.UnicodeReader;

/** Reads jdpi.yaml only to learn which other files a check depends on. Its meaning is jdpi's. */
final class ConfigFile {
    private static final List<String> KEYS_OF_PATHS = Arrays.asList("baseline", "specs", "dpis", "sources");

    private ConfigFile() {}

    /** The files and folders that it names. They need not exist. */
    static List<File> namedIn(File config) throws IOException {
        Node top;
        try (Reader text = new UnicodeReader(Files.newInputStream(config.toPath()))) {
            top = new Yaml().compose(text);
        } catch (YAMLException error) {
            throw new IOException(config + ": " + error.getMessage(), error);
        }
        List<File> files = new ArrayList<>();
        if (top instanceof MappingNode) {
            for (NodeTuple entry : ((MappingNode) top).getValue()) {
                if (texts(entry.getKeyNode()).stream().anyMatch(KEYS_OF_PATHS::contains)) {
                    for (String path : texts(entry.getValueNode())) {
                        files.add(config.toPath().resolveSibling(path).toFile());
                    }
                }
            }
        }
        return files;
    }

    /** One text, or a list of them. */
    private static List<String> texts(Node node) {
        List<String> texts = new ArrayList<>();
        for (Node item : node instanceof SequenceNode ? ((SequenceNode) node).getValue() : Arrays.asList(node)) {
            if (item instanceof ScalarNode && !((ScalarNode) item).getValue().isEmpty()) {
                texts.add(((ScalarNode) item).getValue());
            }
        }
        return texts;
    }
}
