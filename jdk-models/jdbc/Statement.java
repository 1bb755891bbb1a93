package jdpi.jdbc;

import java.sql.SQLException;
import java.sql.SQLWarning;

/** Runs SQL. Moving on to another result closes the one before. */
public class Statement implements java.sql.Statement {
    final Connection connection;
    boolean closed;
    boolean closesOnCompletion;
    /** Whether its results are sure to be forward-only and read-only, as they are unless a type was asked for. */
    boolean forwardReadOnly;
    /** How often it has moved on to another result. */
    int results;
    /** Whether the program has been given the current result, or the generated keys. */
    boolean given;

    Statement(Connection connection, boolean forwardReadOnly) {
        this.connection = connection;
        this.forwardReadOnly = forwardReadOnly;
    }

    final void checkOpen() throws SQLException {
        if (closed || connection.closed) throw new SQLException("the statement is closed");
        if (mayBeComplete()) connection.mayRefuse("the statement was closed with its result");
    }

    /** A commit, or the call that is being made, may close its last result and so the statement. */
    private boolean mayBeComplete() { return closesOnCompletion && given; }

    /** What no longer matters is cleared, which keeps the states few. */
    private void shut() {
        closed = true;
        closesOnCompletion = forwardReadOnly = false;
    }

    /** One of its results was closed, perhaps the last. */
    final void complete() throws SQLException {
        if (closesOnCompletion && Database.decides()) shut();
        Database.run();
    }

    /** The results of other statements are taken to be held over the commit that this makes in auto-commit mode. */
    final void advance() throws SQLException {
        checkOpen();
        Database.run();
        results++;
        given = false;
        Database.run();
    }

    final ResultSet give() {
        given = true;
        return new ResultSet(this);
    }

    public void close() throws SQLException {
        if (closed) return;
        shut();
        Database.run();
    }

    /** The driver may make the keys scrollable, whatever the statement's type. */
    public java.sql.ResultSet getGeneratedKeys() throws SQLException {
        checkOpen();
        forwardReadOnly &= Database.decides();
        return give();
    }

    public boolean isClosed() throws SQLException { Database.run(); return closed || connection.closed || mayBeComplete() && Database.decides(); }
    public boolean isWrapperFor(Class<?> type) throws SQLException { return Database.decides(); }
    public <T> T unwrap(Class<T> type) throws SQLException { return Database.viewOf(this); }

    public void closeOnCompletion() throws SQLException { checkOpen(); Database.run(); closesOnCompletion = true; }
    public int[] executeBatch() throws SQLException { advance(); return Database.value(); }
    public long[] executeLargeBatch() throws SQLException { advance(); return Database.value(); }
    public long executeLargeUpdate(String a, int[] b) throws SQLException { advance(); return Database.number(); }
    public long executeLargeUpdate(String a, int b) throws SQLException { advance(); return Database.number(); }
    public long executeLargeUpdate(String a, String[] b) throws SQLException { advance(); return Database.number(); }
    public long executeLargeUpdate(String a) throws SQLException { advance(); return Database.number(); }
    public java.sql.ResultSet executeQuery(String a) throws SQLException { advance(); return give(); }
    public int executeUpdate(String a, int[] b) throws SQLException { advance(); return Database.number(); }
    public int executeUpdate(String a, int b) throws SQLException { advance(); return Database.number(); }
    public int executeUpdate(String a, String[] b) throws SQLException { advance(); return Database.number(); }
    public int executeUpdate(String a) throws SQLException { advance(); return Database.number(); }
    public boolean execute(String a, int[] b) throws SQLException { advance(); return Database.decides(); }
    public boolean execute(String a, int b) throws SQLException { advance(); return Database.decides(); }
    public boolean execute(String a, String[] b) throws SQLException { advance(); return Database.decides(); }
    public boolean execute(String a) throws SQLException { advance(); return Database.decides(); }
    public java.sql.Connection getConnection() throws SQLException { checkOpen(); Database.run(); return connection; }
    public boolean getMoreResults(int a) throws SQLException { checkOpen(); return Database.decides() ? getMoreResults() : Database.decides(); }
    public boolean getMoreResults() throws SQLException { advance(); complete(); return Database.decides(); }
    public java.sql.ResultSet getResultSet() throws SQLException { checkOpen(); return given ? Database.<ResultSet>value() : Database.decides() ? give() : null; }

    // The rest only need it to be open.
    public void addBatch(String a) throws SQLException { checkOpen(); Database.run(); }
    public void cancel() throws SQLException { checkOpen(); Database.run(); }
    public void clearBatch() throws SQLException { checkOpen(); Database.run(); }
    public void clearWarnings() throws SQLException { checkOpen(); Database.run(); }
    public int getFetchDirection() throws SQLException { checkOpen(); return Database.number(); }
    public int getFetchSize() throws SQLException { checkOpen(); return Database.number(); }
    public long getLargeMaxRows() throws SQLException { checkOpen(); return Database.number(); }
    public long getLargeUpdateCount() throws SQLException { checkOpen(); return Database.number(); }
    public int getMaxFieldSize() throws SQLException { checkOpen(); return Database.number(); }
    public int getMaxRows() throws SQLException { checkOpen(); return Database.number(); }
    public int getQueryTimeout() throws SQLException { checkOpen(); return Database.number(); }
    public int getResultSetConcurrency() throws SQLException { checkOpen(); return Database.number(); }
    public int getResultSetHoldability() throws SQLException { checkOpen(); return Database.number(); }
    public int getResultSetType() throws SQLException { checkOpen(); return Database.number(); }
    public int getUpdateCount() throws SQLException { checkOpen(); return Database.number(); }
    public SQLWarning getWarnings() throws SQLException { checkOpen(); return Database.value(); }
    public boolean isCloseOnCompletion() throws SQLException { checkOpen(); return Database.decides(); }
    public boolean isPoolable() throws SQLException { checkOpen(); return Database.decides(); }
    public void setCursorName(String a) throws SQLException { checkOpen(); Database.run(); }
    public void setEscapeProcessing(boolean a) throws SQLException { checkOpen(); Database.run(); }
    public void setFetchDirection(int a) throws SQLException { checkOpen(); Database.run(); }
    public void setFetchSize(int a) throws SQLException { checkOpen(); Database.run(); }
    public void setLargeMaxRows(long a) throws SQLException { checkOpen(); Database.run(); }
    public void setMaxFieldSize(int a) throws SQLException { checkOpen(); Database.run(); }
    public void setMaxRows(int a) throws SQLException { checkOpen(); Database.run(); }
    public void setPoolable(boolean a) throws SQLException { checkOpen(); Database.run(); }
    public void setQueryTimeout(int a) throws SQLException { checkOpen(); Database.run(); }
}
