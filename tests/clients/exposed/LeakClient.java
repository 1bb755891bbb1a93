package exposed;

/** No answer about an exposed container holds, for a proof or for an error. */
final class LeakClient {
    void emptiedByTheClient() {
        Leaks.Returned queue = new Leaks.Returned();
        if (!queue.isBusy()) return;
        queue.jobs().clear();
        queue.work(); // note: may-throw-illegalstateexception
    }

    void filledByTheClient() {
        Leaks.Returned queue = new Leaks.Returned();
        if (queue.isBusy()) return;
        queue.jobs().add("a");
        queue.work(); // note: may-throw-illegalstateexception
    }

    void emptiedThroughAnOptional() {
        Leaks.Wrapped post = new Leaks.Wrapped();
        if (!post.isTagged()) return;
        post.wipe();
        post.show(); // note: may-throw-illegalstateexception
    }
}
