package children;

public final class Lease {
    private final Pool pool;
    private final boolean listed;
    private boolean revoked;

    public Lease(Pool pool, boolean listed) {
        this.pool = pool;
        this.listed = listed;
    }

    public void use() {
        if (revoked) throw new IllegalStateException("revoked");
        pool.checkOpen();
    }

    void revoke() { revoked = true; }
}
