package control;

/** Switches on an enum. */
public class Light {
    enum Colour { RED, GREEN, AMBER }

    private Colour colour = Colour.RED;

    public void next() {
        switch (colour) {
            case GREEN: colour = Colour.AMBER; break;
            case RED: colour = Colour.GREEN; break;
            default: throw new IllegalStateException("stuck");
        }
    }

    public boolean isGreen() {
        return colour.equals(Colour.GREEN);
    }
}
