package children;

import java.util.ArrayList;
import java.util.List;

/** Keeps its leases in a list, and one more in a field that is not tracked. */
public final class Pool {
    private final Gate gate = new Gate();
    private final List<Lease> leases = new ArrayList<>();
    private Lease spare;
    private boolean tired;

    public Lease lease() {
        checkOpen();
        Lease lease = new Lease(this, true);
        leases.add(lease);
        tired = leases.size() > 3;
        return lease;
    }

    public Lease spare() {
        if (spare == null) spare = new Lease(this, false);
        return spare;
    }

    public boolean isTired() { return tired; }

    public void renew() { revokeListed(); }

    public void close() {
        gate.shut();
        if (spare != null) spare.revoke();
    }

    void checkOpen() {
        if (!gate.isOpen()) throw new IllegalStateException("closed");
    }

    private void revokeListed() {
        for (Lease lease : leases) lease.revoke();
    }
}
