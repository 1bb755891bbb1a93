package whole;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.logging.Logger;

/** Objects that stay in fields between calls. */
public final class Fields {
    private static final Logger LOG = Logger.getLogger("fields");

    private final StringReader neverClosed = new StringReader("a");
    private final StringReader closable = new StringReader("a");
    private final BufferedReader usedUp = new BufferedReader(new StringReader("a"));
    private final List<String> names = new ArrayList<>();
    private final List<String> seen = new ArrayList<>();
    private final Map<String, Integer> positions = new HashMap<>();

    public void read() throws IOException {
        neverClosed.read(); // proved
        closable.read(); // note: stringreader-closed
    }

    public void close() throws IOException {
        closable.close();
    }

    public String readsAndCloses() throws IOException {
        String line = usedUp.readLine(); // warning: bufferedreader-closed
        usedUp.close(); // cause
        return line;
    }

    private void remember(String name) {
        LOG.fine(name);
        seen.add(name);
    }

    public void changesAnotherField() {
        for (String name : names) remember(name); // proved
    }

    public int position(String name) {
        if (!positions.containsKey(name)) {
            positions.put(name, names.size());
            names.add(name);
        }
        return positions.get(name);
    }

    public void workThatIsDoneOnceIsNoEvidence() {
        for (String name : names) position(name); // note: arraylist-itr-not-sync
    }
}
