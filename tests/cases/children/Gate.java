package children;

/** Stands for an engine, whose code the spec leaves outside. */
public final class Gate {
    private boolean open = true;

    public boolean isOpen() { return open; }

    void shut() { open = false; }
}
