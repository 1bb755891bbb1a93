package jdpi.jdbc;

import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.DatabaseMetaData;
import java.sql.NClob;
import java.sql.SQLClientInfoException;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.SQLXML;
import java.sql.Savepoint;
import java.sql.ShardingKey;
import java.sql.Struct;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Executor;

/** A session. Closing it closes its statements and their results. */
public final class Connection implements java.sql.Connection {
    boolean closed;
    /** How often the end of a transaction has closed the open results. */
    int transactions;
    /** No predicate reads it, so the analysis allows for both values at each call. */
    private final boolean strict = Database.isStrict();

    public Connection() { }

    /**
     * A failure that is up to the driver, or to state that only an argument or the SQL tells. A field decides it, since
     * a throw from {@link Database} is no protocol failure.
     */
    void mayRefuse(String reason) throws SQLException {
        if (strict) throw new SQLException(reason);
    }

    private void checkOpen() throws SQLException {
        if (closed) throw new SQLException("the connection is closed");
    }

    /** The URL, a property or the argument of `setAutoCommit` chooses the mode. */
    private void checkManual() throws SQLException {
        checkOpen();
        mayRefuse("the connection is in auto-commit mode");
    }

    private void checkSavepoint() throws SQLException {
        checkOpen();
        mayRefuse("the savepoint is not one of this transaction");
    }

    private void checkIdle() throws SQLException {
        checkOpen();
        mayRefuse("a transaction is under way");
    }

    /** Whether results are held over it is up to the driver. */
    void endTransaction() throws SQLException {
        if (Database.decides()) transactions++;
        Database.run();
    }

    public void close() throws SQLException { closed = true; Database.run(); }
    public boolean isClosed() throws SQLException { Database.run(); return closed; }
    public boolean isWrapperFor(Class<?> type) throws SQLException { return Database.decides(); }
    public <T> T unwrap(Class<T> type) throws SQLException { return Database.viewOf(this); }

    public void abort(Executor a) throws SQLException { Database.run(); closed = true; }
    public void commit() throws SQLException { checkManual(); endTransaction(); }
    public java.sql.Statement createStatement(int a, int b, int c) throws SQLException { checkOpen(); Database.run(); return new Statement(this, false); }
    public java.sql.Statement createStatement(int a, int b) throws SQLException { checkOpen(); Database.run(); return new Statement(this, false); }
    public java.sql.Statement createStatement() throws SQLException { checkOpen(); Database.run(); return new Statement(this, true); }
    public DatabaseMetaData getMetaData() throws SQLException { checkOpen(); return Database.viewOf(this); }
    public boolean isValid(int a) throws SQLException { return Database.decides() && !closed; }
    public java.sql.CallableStatement prepareCall(String a, int b, int c, int d) throws SQLException { checkOpen(); Database.run(); return new CallableStatement(this, false); }
    public java.sql.CallableStatement prepareCall(String a, int b, int c) throws SQLException { checkOpen(); Database.run(); return new CallableStatement(this, false); }
    public java.sql.CallableStatement prepareCall(String a) throws SQLException { checkOpen(); Database.run(); return new CallableStatement(this, true); }
    public java.sql.PreparedStatement prepareStatement(String a, int b, int c, int d) throws SQLException { checkOpen(); Database.run(); return new PreparedStatement(this, false); }
    public java.sql.PreparedStatement prepareStatement(String a, int b, int c) throws SQLException { checkOpen(); Database.run(); return new PreparedStatement(this, false); }
    public java.sql.PreparedStatement prepareStatement(String a, int[] b) throws SQLException { checkOpen(); Database.run(); return new PreparedStatement(this, true); }
    public java.sql.PreparedStatement prepareStatement(String a, int b) throws SQLException { checkOpen(); Database.run(); return new PreparedStatement(this, true); }
    public java.sql.PreparedStatement prepareStatement(String a, String[] b) throws SQLException { checkOpen(); Database.run(); return new PreparedStatement(this, true); }
    public java.sql.PreparedStatement prepareStatement(String a) throws SQLException { checkOpen(); Database.run(); return new PreparedStatement(this, true); }
    public void rollback(Savepoint a) throws SQLException { checkSavepoint(); endTransaction(); }
    public void rollback() throws SQLException { checkManual(); endTransaction(); }
    public void setAutoCommit(boolean a) throws SQLException { checkOpen(); endTransaction(); }
    public void setClientInfo(String a, String b) throws SQLClientInfoException { if (closed) throw new SQLClientInfoException(); Database.record(); }
    public void setClientInfo(Properties a) throws SQLClientInfoException { if (closed) throw new SQLClientInfoException(); Database.record(); }

    // These depend on the transaction.
    public void releaseSavepoint(Savepoint a) throws SQLException { checkSavepoint(); Database.run(); }
    public void setReadOnly(boolean a) throws SQLException { checkIdle(); Database.run(); }
    public Savepoint setSavepoint(String a) throws SQLException { checkManual(); return Database.value(); }
    public Savepoint setSavepoint() throws SQLException { checkManual(); return Database.value(); }
    public void setTransactionIsolation(int a) throws SQLException { checkIdle(); Database.run(); }

    // The rest only need it to be open.
    public void clearWarnings() throws SQLException { checkOpen(); Database.run(); }
    public Array createArrayOf(String a, Object[] b) throws SQLException { checkOpen(); return Database.value(); }
    public Blob createBlob() throws SQLException { checkOpen(); return Database.value(); }
    public Clob createClob() throws SQLException { checkOpen(); return Database.value(); }
    public NClob createNClob() throws SQLException { checkOpen(); return Database.value(); }
    public SQLXML createSQLXML() throws SQLException { checkOpen(); return Database.value(); }
    public Struct createStruct(String a, Object[] b) throws SQLException { checkOpen(); return Database.value(); }
    public boolean getAutoCommit() throws SQLException { checkOpen(); return Database.decides(); }
    public String getCatalog() throws SQLException { checkOpen(); return Database.value(); }
    public String getClientInfo(String a) throws SQLException { checkOpen(); return Database.value(); }
    public Properties getClientInfo() throws SQLException { checkOpen(); return Database.value(); }
    public int getHoldability() throws SQLException { checkOpen(); return Database.number(); }
    public int getNetworkTimeout() throws SQLException { checkOpen(); return Database.number(); }
    public String getSchema() throws SQLException { checkOpen(); return Database.value(); }
    public int getTransactionIsolation() throws SQLException { checkOpen(); return Database.number(); }
    public Map<String, Class<?>> getTypeMap() throws SQLException { checkOpen(); return Database.value(); }
    public SQLWarning getWarnings() throws SQLException { checkOpen(); return Database.value(); }
    public boolean isReadOnly() throws SQLException { checkOpen(); return Database.decides(); }
    public String nativeSQL(String a) throws SQLException { checkOpen(); return Database.value(); }
    public void setCatalog(String a) throws SQLException { checkOpen(); Database.run(); }
    public void setHoldability(int a) throws SQLException { checkOpen(); Database.run(); }
    public void setNetworkTimeout(Executor a, int b) throws SQLException { checkOpen(); Database.run(); }
    public void setSchema(String a) throws SQLException { checkOpen(); Database.run(); }
    public boolean setShardingKeyIfValid(ShardingKey a, int b) throws SQLException { checkOpen(); return Database.decides(); }
    public boolean setShardingKeyIfValid(ShardingKey a, ShardingKey b, int c) throws SQLException { checkOpen(); return Database.decides(); }
    public void setShardingKey(ShardingKey a, ShardingKey b) throws SQLException { checkOpen(); Database.run(); }
    public void setShardingKey(ShardingKey a) throws SQLException { checkOpen(); Database.run(); }
    public void setTypeMap(Map<String, Class<?>> a) throws SQLException { checkOpen(); Database.run(); }
}
