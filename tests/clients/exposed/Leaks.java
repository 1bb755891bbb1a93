package exposed;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;

/** Libraries that let others get hold of the container which their spec observes. */
public final class Leaks {
    private Leaks() { }

    public static final class Returned {
        private final Deque<String> jobs = new ArrayDeque<>();
        public Deque<String> jobs() { return jobs; }
        public boolean isBusy() { return !jobs.isEmpty(); }
        public void work() { if (jobs.isEmpty()) throw new IllegalStateException(); }
    }

    public static final class Wrapped {
        private final Set<String> tags = new LinkedHashSet<>();
        public void wipe() { Optional.of(tags).ifPresent(Set::clear); }
        public boolean isTagged() { return !tags.isEmpty(); }
        public void show() { if (tags.isEmpty()) throw new IllegalStateException(); }
    }
}
