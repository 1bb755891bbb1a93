package owners;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Closes its statements in each of the usual ways. */
public class Connection {
    static class Resources {
        final List<AutoCloseable> all = new ArrayList<>();

        void release() throws Exception {
            for (AutoCloseable resource : all) resource.close();
        }
    }

    private final List<Statement> statements = new ArrayList<>();
    private final Statement[] recent = new Statement[2];
    private final List<Runnable> hooks = new ArrayList<>();
    private final Resources resources = new Resources();
    private boolean closed;

    public Statement create() {
        if (closed) throw new IllegalStateException("closed");
        Statement statement = new Statement(this);
        recent[statements.size() % 2] = statement;
        statements.add(statement);
        hooks.add(statement::close);
        resources.all.add(statement);
        return statement;
    }

    public void close() {
        closed = true;
        for (Statement statement : statements) statement.close();
    }

    public void closeRecent() {
        for (Statement statement : recent) {
            if (statement != null) statement.close();
        }
    }

    public void closeByReference() {
        statements.forEach(Statement::close);
    }

    public void closeByVisitor() {
        statements.forEach(new Consumer<Statement>() {
            public void accept(Statement statement) {
                statement.close();
            }
        });
    }

    public void closeByHooks() {
        hooks.forEach(Runnable::run);
    }

    public void closeAsResources() throws Exception {
        resources.release();
    }
}
