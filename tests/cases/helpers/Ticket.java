package helpers;

import java.util.ArrayDeque;
import java.util.Queue;

/** Is made by a holder class, and by a method that does not return it. */
public class Ticket {
    private static class Holder {
        static final Ticket SPECIMEN = new Ticket(false);
    }

    private static final Queue<Ticket> PRINTED = new ArrayDeque<>();

    private boolean valid;

    private Ticket(boolean valid) {
        this.valid = valid;
    }

    public static Ticket specimen() {
        return Holder.SPECIMEN;
    }

    private static void print() {
        while (PRINTED.size() < 2) PRINTED.add(new Ticket(true));
    }

    public static Ticket take() {
        print();
        return PRINTED.poll();
    }
}
