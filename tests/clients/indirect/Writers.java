package indirect;

import java.util.ArrayList;
import java.util.List;

/** State that is changed by code outside the methods of its class. */
public final class Writers {
    private Writers() { }

    public static final class Sluice {
        private boolean jammed;
        private boolean raised;
        public Runnable jammer() { return () -> jammed = true; }
        public void inspect() { if (jammed) throw new IllegalStateException(); }
        public void raise() { if (!jammed) raised = true; }
        public void lower() { if (!jammed) raised = false; }
        public void cross() { if (raised) throw new IllegalStateException(); }
    }

    static void anotherWriterMayLeadToAStateThatNoMethodDoes() {
        Sluice sluice = new Sluice();
        sluice.inspect();
        sluice.raise();
        sluice.jammer().run();
        sluice.lower();
        sluice.cross(); // note: state-not-followed
        sluice.inspect(); // note: state-not-followed
    }

    static void soNoFailureIsCertainAfterOne() {
        Sluice sluice = new Sluice();
        sluice.jammer().run();
        sluice.raise(); // cause
        sluice.cross(); // warning: writers-sluice-raised
    }

    public static final class Line {
        private boolean cut;
        public void cut() { cut = true; }
        public Phone phone() { return new Phone(this); }
        public static final class Repair {
            public static void mend(Phone phone) { phone.line.cut = false; }
            public static void spoil(Phone phone) { phone.line.cut = true; }
        }
    }

    public static final class Phone {
        private final Line line;
        Phone(Line line) { this.line = line; }
        public void ring() { if (line.cut) throw new IllegalStateException(); }
    }

    static void aStoreThroughAReferenceMayBreakAnObject() {
        Phone phone = new Line().phone();
        Line.Repair.spoil(phone);
        phone.ring(); // note: writers-line-cut
    }

    static void orMendIt() {
        Line line = new Line();
        Phone phone = line.phone();
        line.cut();
        Line.Repair.mend(phone);
        phone.ring(); // note: writers-line-cut
    }

    static final class Bus {
        private final List<Runnable> listeners = new ArrayList<>();
        void add(Runnable listener) { listeners.add(listener); }
        void fire() { for (Runnable listener : listeners) listener.run(); }
    }

    public static final class Lamp {
        private final Bus bus = new Bus();
        private boolean off;
        public void listen(Runnable listener) { bus.add(listener); }
        public void notice() { bus.fire(); }
        public void on() { off = false; }
        public void off() { off = true; }
        public void flash() { bus.fire(); shine(); }
        public void shine() { if (off) throw new IllegalStateException(); }
    }

    static void aListenerMayBeCalledThroughAHelper() {
        Lamp lamp = new Lamp();
        lamp.listen(lamp::on);
        lamp.off();
        lamp.notice();
        lamp.shine(); // note: writers-lamp-off
    }

    static void butNotByAMethodThatCallsNothing(Lamp lamp) {
        lamp.shine(); // note: writers-lamp-off
        lamp.off(); // cause
        lamp.shine(); // error: writers-lamp-off
    }

    static void itMayRunBeforeTheTest() {
        Lamp lamp = new Lamp();
        lamp.listen(lamp::off); // note: changed-by-callback
        lamp.on();
        lamp.flash(); // note: state-not-followed
    }

    public static final class Desk {
        private final Bus bus = new Bus();
        private Ticket latest;
        private boolean shut;
        public Ticket issue() { if (latest != null) latest.spent = true; return latest = new Ticket(); }
        public void shut() { if (shut) throw new IllegalStateException(); shut = true; bus.fire(); }
    }

    public static final class Ticket {
        private boolean spent;
        public void show() { if (spent) throw new IllegalStateException(); }
    }

    static Desk front;

    static void aListenerMayRelinkTheObjectsOfTheCall(Ticket other) {
        Desk desk = new Desk();
        Ticket ticket = desk.issue();
        front = desk;
        other.show(); // note: writers-ticket-spent
        desk.shut(); // note: state-not-followed
        ticket.show(); // proved
    }

    public static final class Twin {
        private boolean gone;
        private Twin other;
        public void meet(Twin twin) { other = twin; }
        public void leave() { gone = true; }
        public void wave() { if (gone) throw new IllegalStateException(); }
        public static final class Fate {
            public static void strike(Twin twin) { twin.other.gone = true; }
        }
    }

    static void aWriterMayFollowAFieldThatIsNotTracked() {
        Twin first = new Twin(), second = new Twin();
        first.meet(second);
        Twin.Fate.strike(first);
        second.wave(); // note: writers-twin-gone
    }
}
