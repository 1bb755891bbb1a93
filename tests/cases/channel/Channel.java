package channel;

import java.util.function.IntConsumer;

/** Has an enum state, bit flags, a buffer that comes and goes, and a callback that may throw halfway. */
public class Channel {
    enum State { NEW, OPEN, CLOSED }

    static final int READABLE = 0x1;
    static final int WRITABLE = 0x2;

    private State state = State.NEW;
    private int flags;
    private byte[] buffer;
    private int used;

    public Channel() {
    }

    public void open(boolean writable) {
        if (state != State.NEW) throw new IllegalStateException("opened before");
        flags = writable ? READABLE | WRITABLE : READABLE;
        buffer = new byte[2];
        state = State.OPEN;
    }

    public boolean offer(byte data) {
        if ((flags & WRITABLE) == 0) throw new IllegalStateException("not writable");
        if (used == buffer.length) return false;
        buffer[used++] = data;
        return true;
    }

    public void drain(IntConsumer sink) {
        if (state != State.OPEN) throw new IllegalStateException("not open");
        while (used > 0) sink.accept(buffer[--used]);
    }

    public void close() {
        state = State.CLOSED;
        flags = 0;
        buffer = null;
    }
}
