package owners;

public class Statement implements AutoCloseable {
    private final Connection connection;
    private boolean closed;

    Statement(Connection connection) {
        this.connection = connection;
    }

    public void execute() {
        if (closed) throw new IllegalStateException("closed");
    }

    public void close() {
        closed = true;
    }
}
