package control;

/** Has numbers that wrap around. */
public class Register {
    private byte small;
    private long wide = 1;
    private int bits;

    public void add() {
        small += 100;
    }

    public void shift() {
        wide <<= 31;
    }

    public void flip(int bit) {
        bits ^= 1 << bit;
    }

    public void halve() {
        bits = ~bits >>> 1;
    }
}
