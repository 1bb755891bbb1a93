package jdpi.jdbc;

import java.sql.SQLException;
import java.sql.SQLWarning;

/** Runs SQL. Moving on to another result closes the one before. */
public class Statement implements java.sql.Statement {
    final Connection connection;
    boolean closed;
    boolean closesOnCompletion;
    /** How often it has moved on to another result. */
    int results;
    /** Whether the program has been given the current result. */
    boolean given;

    Statement(Connection connection) { this.connection = connection; }

    final void checkOpen() throws SQLException {
        if (closed || connection.closed) throw new SQLException("the statement is closed");
    }

    final void advance() throws SQLException {
        checkOpen();
        Database.run();
        results++;
        given = false;
        Database.run();
    }

    final ResultSet give() {
        given = true;
        return new ResultSet(this, false);
    }

    public void close() throws SQLException { closed = true; Database.run(); }
    public boolean isClosed() throws SQLException { Database.run(); return closed || connection.closed; }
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
    public java.sql.ResultSet getGeneratedKeys() throws SQLException { checkOpen(); Database.run(); return new ResultSet(this, false); }
    public boolean getMoreResults(int a) throws SQLException { checkOpen(); if (Database.decides()) advance(); return Database.decides(); }
    public boolean getMoreResults() throws SQLException { advance(); return Database.decides(); }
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
