package indirect;

import java.util.ArrayList;
import java.util.List;

/** Tests of state that are easy to overlook. */
public final class Tests {
    private Tests() { }

    static void require(boolean fact) { if (!fact) throw new IllegalStateException(); }

    public static final class Fuse {
        private boolean blown;
        private void expectWhole() { if (blown) throw new IllegalStateException(); }
        public void overload() { if (!blown) { blown = true; expectWhole(); } }
    }

    static void aCallersTestIsNoExcuseAfterAWrite() {
        new Fuse().overload(); // error: tests-fuse-not-blown
    }

    public static final class Shop {
        private boolean shut;
        public void shut() { shut = true; }
        private void expectOpen() { if (shut) throw new IllegalStateException(); }
        public void serve(Runnable customer) { if (!shut) { customer.run(); expectOpen(); } }
    }

    static void norAfterACallback() {
        Shop shop = new Shop();
        shop.serve(shop::shut);
    }

    public static final class Queue {
        private final List<String> items = new ArrayList<>();
        private boolean closed;
        public void close() { closed = true; }
        public void take() { require(!closed); require(!items.isEmpty()); }
    }

    static void aFirstTestDoesNotHideASecond() {
        new Queue().take(); // error: may-throw-illegalstateexception
    }

    public static final class Motor {
        int gear = 1;
        void turn() { if (gear != 0) throw new IllegalStateException(); }
    }

    public static final class Mill {
        private int gear;
        private Motor motor;
        public void fit(Motor spare) { motor = spare; }
        public void shift() { gear++; }
        public void grind() { motor.turn(); } // error: may-throw-illegalstateexception
        public Sail sail() { return new Sail(this); }
    }

    public static final class Sail {
        private final Mill mill;
        private final int gear;
        Sail(Mill mill) { this.mill = mill; gear = mill.gear; }
        public void spin() { if (gear != mill.gear) throw new IllegalStateException(); }
    }

    static void aFieldIsNotTakenForItsNamesake() {
        Mill mill = new Mill();
        mill.fit(new Motor());
        mill.sail().spin();
        mill.grind(); // note: state-not-followed
    }

    public static final class Recorder {
        private Object tape;
        public void press(boolean load) {
            if (load) tape = new Object();
            else if (tape == null) throw new UnsupportedOperationException();
        }
    }

    static void aFieldIsNotNewOnEveryPathThatFollowsItsStore() {
        new Recorder().press(false); // note: tests-recorder-notape
    }

    public static final class Pile {
        private int size;
        public void push() { size++; }
        private String poll() { return size == 0 ? null : "top"; }
        public String top() {
            String top = poll();
            if (top == null) throw new java.util.NoSuchElementException();
            return top;
        }
    }

    static void aTestWithoutArgumentsIsOneOfState() {
        new Pile().top(); // error: tests-pile-sizeiszero
    }

    public static final class Vault {
        private boolean locked;
        public void lock() { locked = true; }
        public String refuse() { throw new SecurityException(); }
        public String read(int page) { return locked ? refuse() : "text"; }
    }

    static void theThrowMayBeInAPublicHelperWithAResult() {
        Vault vault = new Vault();
        vault.lock(); // cause
        vault.read(1); // error: tests-vault-locked
    }

    static final class Engine {
        private boolean dead;
        void kill() { dead = true; }
        void run() { if (dead) throw new IllegalStateException(); }
    }

    public static final class Plane {
        private final Engine left = new Engine();
        private final Engine right = new Engine();
        public void strike() { right.kill(); }
        public void thrust(boolean isLeft) { (isLeft ? left : right).run(); } // note: tests-engine-dead
    }

    static void aTestMayBeInEitherOfTwoHelpers() {
        Plane plane = new Plane();
        plane.strike();
        plane.thrust(false); // note: tests-plane-dead
    }
}
