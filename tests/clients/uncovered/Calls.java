package uncovered;

import java.io.FileInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.stream.Stream;

/** Calls that a library may refuse, and that no DPI covers. */
final class Calls {
    long streamUsedTwice() {
        Stream<String> names = Stream.of("a");
        names.count(); // not checked
        return names.count(); // not checked
    }

    int closedFile(String name) throws IOException {
        FileInputStream file = new FileInputStream(name);
        file.close(); // not checked
        return file.read(); // not checked
    }

    void afterShutdown(ExecutorService pool, Runnable task) {
        pool.shutdown(); // not checked
        pool.execute(task); // not checked
    }

    void unmodifiable() {
        List.of("a").add("b"); // not checked
    }

    String nothingCanBeRefused(Optional<String> name) {
        List<String> names = new ArrayList<>();
        names.add("a");
        return name.isPresent() ? name.toString().trim() : new StringBuilder().append(names.size()).toString();
    }
}
