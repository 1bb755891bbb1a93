package helpers;

import java.util.Optional;
import java.util.function.BooleanSupplier;

/** Is changed and tested by objects that are not handed it. */
public class Door {
    static class Guard {
        Door door;

        void check() {
            if (door.locked) throw new IllegalStateException("locked");
        }
    }

    static class Checks {
        static void require(boolean holds, String... words) {
            if (holds) return;
            String message = "";
            for (String word : words) message += word;
            throw new IllegalStateException(message);
        }
    }

    static class Key implements AutoCloseable {
        Door door;

        public void close() {
            door.locked = true;
        }
    }

    private static final BooleanSupplier UNLOCK_NEWEST = () -> Door.newest.locked = false;
    private static Door newest;

    private final Guard guard = new Guard();
    private final Runnable toggle = () -> this.locked = !this.locked;
    private final AutoCloseable key;
    private boolean locked;

    public Door() {
        // The key is stored before it leads to the door.
        Key key = new Key();
        this.key = key;
        key.door = guard.door = newest = this;
    }

    public void enter() {
        guard.check();
    }

    public void knock() {
        Checks.require(!locked, "it is ", "locked");
    }

    public void enterIfAsked(boolean asked) {
        Optional.ofNullable(asked ? "yes" : null).ifPresent(answer -> enter());
    }

    public void lock() throws Exception {
        key.close();
    }

    public void unlockNewest() {
        UNLOCK_NEWEST.getAsBoolean();
    }

    public void toggleOutOfSight() {
        new Thread(toggle).run();
    }
}
