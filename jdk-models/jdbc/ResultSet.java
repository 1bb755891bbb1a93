package jdpi.jdbc;

import java.io.InputStream;
import java.io.Reader;
import java.math.BigDecimal;
import java.net.URL;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Date;
import java.sql.NClob;
import java.sql.Ref;
import java.sql.ResultSetMetaData;
import java.sql.RowId;
import java.sql.SQLException;
import java.sql.SQLType;
import java.sql.SQLWarning;
import java.sql.SQLXML;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.Calendar;
import java.util.Map;

/** The rows that a query found, and a cursor that is on one of them, or before the first or after the last. */
public final class ResultSet implements java.sql.ResultSet {
    final Statement statement;
    final int result;
    final int transaction;
    boolean closed;
    /** The insert row counts as a row. */
    boolean onRow;
    boolean onInsertRow;
    /** Whether the last move was a `next` that returned false. */
    boolean exhausted;

    ResultSet(Statement statement) {
        this.statement = statement;
        this.result = statement.results;
        this.transaction = statement.connection.transactions;
    }

    private boolean isOpen() {
        return !closed && !statement.closed && !statement.connection.closed
            && result == statement.results && transaction == statement.connection.transactions;
    }

    private void checkOpen() throws SQLException {
        if (!isOpen()) throw new SQLException("the result set is closed");
    }

    private void checkRow() throws SQLException {
        checkOpen();
        if (!onRow) throw new SQLException("no current row");
    }

    private void mayRefuse(String reason) throws SQLException { statement.connection.mayRefuse(reason); }

    /** For a call that needs a scrollable or an updatable result. An argument asks for that, and the driver may decline. */
    private void checkType() throws SQLException {
        checkOpen();
        if (statement.forwardReadOnly) throw new SQLException("the result set is forward-only and read-only");
        mayRefuse("the result set is forward-only or read-only");
    }

    /** For a call that a driver need not support on a forward-only or read-only result. */
    private void checkOptional() throws SQLException {
        checkOpen();
        mayRefuse("the result set is forward-only or read-only");
    }

    private void checkOffInsertRow() throws SQLException {
        checkType();
        if (onInsertRow) throw new SQLException("the cursor is on the insert row");
    }

    private void checkReadable() throws SQLException {
        checkRow();
        if (onInsertRow) mayRefuse("the column has no value yet");
    }

    private void checkWritable() throws SQLException {
        checkRow();
        checkType();
    }

    private boolean moveTo(boolean isRow) {
        onInsertRow = exhausted = false;
        return onRow = isRow;
    }

    public boolean next() throws SQLException {
        checkOpen();
        if (exhausted) mayRefuse("the cursor is past the last row");
        if (onInsertRow) mayRefuse("the cursor is on the insert row");
        exhausted = !moveTo(Database.decides());
        return onRow;
    }

    public void insertRow() throws SQLException {
        checkType();
        if (!onInsertRow) throw new SQLException("the cursor is not on the insert row");
        Database.run();
    }

    /** What no longer matters is cleared, which keeps the states few. */
    public void close() throws SQLException {
        boolean wasOpen = isOpen();
        closed = true;
        onInsertRow = exhausted = false;
        if (wasOpen) statement.complete();
        Database.run();
    }

    public boolean isClosed() throws SQLException { Database.run(); return !isOpen(); }
    public boolean isWrapperFor(Class<?> type) throws SQLException { return Database.decides(); }
    public <T> T unwrap(Class<T> type) throws SQLException { return Database.viewOf(this); }

    public boolean absolute(int a) throws SQLException { checkType(); return moveTo(Database.decides()); }
    public void afterLast() throws SQLException { checkType(); Database.run(); moveTo(false); }
    public void beforeFirst() throws SQLException { checkType(); Database.run(); moveTo(false); }
    public boolean first() throws SQLException { checkType(); return moveTo(Database.decides()); }
    public java.sql.Statement getStatement() throws SQLException { checkOpen(); Database.run(); return statement; }
    public boolean isAfterLast() throws SQLException { checkOptional(); return Database.decides() && !onRow; }
    public boolean isBeforeFirst() throws SQLException { checkOptional(); return Database.decides() && !onRow; }
    public boolean isFirst() throws SQLException { checkOptional(); return Database.decides() && onRow; }
    public boolean isLast() throws SQLException { checkOptional(); return Database.decides() && onRow; }
    public boolean last() throws SQLException { checkType(); return moveTo(Database.decides()); }
    public void moveToCurrentRow() throws SQLException { checkType(); Database.run(); if (onInsertRow) moveTo(Database.decides()); }
    public void moveToInsertRow() throws SQLException { checkType(); Database.run(); moveTo(true); onInsertRow = true; }
    public boolean previous() throws SQLException { checkType(); return moveTo(Database.decides()); }
    public boolean relative(int a) throws SQLException { checkType(); return moveTo(Database.decides()); }

    public void cancelRowUpdates() throws SQLException { checkOffInsertRow(); Database.run(); }
    public void deleteRow() throws SQLException { checkRow(); checkOffInsertRow(); moveTo(Database.decides()); }
    public int getRow() throws SQLException { checkOptional(); return Database.number(); }
    public void refreshRow() throws SQLException { checkRow(); checkOffInsertRow(); Database.run(); }
    public boolean rowDeleted() throws SQLException { checkOptional(); return Database.decides(); }
    public boolean rowInserted() throws SQLException { checkOptional(); return Database.decides(); }
    public boolean rowUpdated() throws SQLException { checkOptional(); return Database.decides(); }
    public void setFetchDirection(int a) throws SQLException { checkOptional(); Database.run(); }
    public void updateRow() throws SQLException { checkRow(); checkOffInsertRow(); Database.run(); }
    public boolean wasNull() throws SQLException { checkOpen(); if (!onRow) mayRefuse("no column was read"); return Database.decides(); }

    // These need a current row.
    public Array getArray(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Array getArray(String a) throws SQLException { checkReadable(); return Database.value(); }
    public InputStream getAsciiStream(int a) throws SQLException { checkReadable(); return Database.value(); }
    public InputStream getAsciiStream(String a) throws SQLException { checkReadable(); return Database.value(); }
    @Deprecated public BigDecimal getBigDecimal(int a, int b) throws SQLException { checkReadable(); return Database.value(); }
    public BigDecimal getBigDecimal(int a) throws SQLException { checkReadable(); return Database.value(); }
    @Deprecated public BigDecimal getBigDecimal(String a, int b) throws SQLException { checkReadable(); return Database.value(); }
    public BigDecimal getBigDecimal(String a) throws SQLException { checkReadable(); return Database.value(); }
    public InputStream getBinaryStream(int a) throws SQLException { checkReadable(); return Database.value(); }
    public InputStream getBinaryStream(String a) throws SQLException { checkReadable(); return Database.value(); }
    public Blob getBlob(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Blob getBlob(String a) throws SQLException { checkReadable(); return Database.value(); }
    public boolean getBoolean(int a) throws SQLException { checkReadable(); return Database.decides(); }
    public boolean getBoolean(String a) throws SQLException { checkReadable(); return Database.decides(); }
    public byte[] getBytes(int a) throws SQLException { checkReadable(); return Database.value(); }
    public byte[] getBytes(String a) throws SQLException { checkReadable(); return Database.value(); }
    public byte getByte(int a) throws SQLException { checkReadable(); return Database.number(); }
    public byte getByte(String a) throws SQLException { checkReadable(); return Database.number(); }
    public Reader getCharacterStream(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Reader getCharacterStream(String a) throws SQLException { checkReadable(); return Database.value(); }
    public Clob getClob(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Clob getClob(String a) throws SQLException { checkReadable(); return Database.value(); }
    public Date getDate(int a, Calendar b) throws SQLException { checkReadable(); return Database.value(); }
    public Date getDate(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Date getDate(String a, Calendar b) throws SQLException { checkReadable(); return Database.value(); }
    public Date getDate(String a) throws SQLException { checkReadable(); return Database.value(); }
    public double getDouble(int a) throws SQLException { checkReadable(); return Database.number(); }
    public double getDouble(String a) throws SQLException { checkReadable(); return Database.number(); }
    public float getFloat(int a) throws SQLException { checkReadable(); return Database.number(); }
    public float getFloat(String a) throws SQLException { checkReadable(); return Database.number(); }
    public int getInt(int a) throws SQLException { checkReadable(); return Database.number(); }
    public int getInt(String a) throws SQLException { checkReadable(); return Database.number(); }
    public long getLong(int a) throws SQLException { checkReadable(); return Database.number(); }
    public long getLong(String a) throws SQLException { checkReadable(); return Database.number(); }
    public Reader getNCharacterStream(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Reader getNCharacterStream(String a) throws SQLException { checkReadable(); return Database.value(); }
    public NClob getNClob(int a) throws SQLException { checkReadable(); return Database.value(); }
    public NClob getNClob(String a) throws SQLException { checkReadable(); return Database.value(); }
    public String getNString(int a) throws SQLException { checkReadable(); return Database.value(); }
    public String getNString(String a) throws SQLException { checkReadable(); return Database.value(); }
    public <T> T getObject(int a, Class<T> b) throws SQLException { checkReadable(); return Database.value(); }
    public <T> T getObject(String a, Class<T> b) throws SQLException { checkReadable(); return Database.value(); }
    public Object getObject(int a, Map<String, Class<?>> b) throws SQLException { checkReadable(); return Database.value(); }
    public Object getObject(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Object getObject(String a, Map<String, Class<?>> b) throws SQLException { checkReadable(); return Database.value(); }
    public Object getObject(String a) throws SQLException { checkReadable(); return Database.value(); }
    public Ref getRef(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Ref getRef(String a) throws SQLException { checkReadable(); return Database.value(); }
    public RowId getRowId(int a) throws SQLException { checkReadable(); return Database.value(); }
    public RowId getRowId(String a) throws SQLException { checkReadable(); return Database.value(); }
    public SQLXML getSQLXML(int a) throws SQLException { checkReadable(); return Database.value(); }
    public SQLXML getSQLXML(String a) throws SQLException { checkReadable(); return Database.value(); }
    public short getShort(int a) throws SQLException { checkReadable(); return Database.number(); }
    public short getShort(String a) throws SQLException { checkReadable(); return Database.number(); }
    public String getString(int a) throws SQLException { checkReadable(); return Database.value(); }
    public String getString(String a) throws SQLException { checkReadable(); return Database.value(); }
    public Timestamp getTimestamp(int a, Calendar b) throws SQLException { checkReadable(); return Database.value(); }
    public Timestamp getTimestamp(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Timestamp getTimestamp(String a, Calendar b) throws SQLException { checkReadable(); return Database.value(); }
    public Timestamp getTimestamp(String a) throws SQLException { checkReadable(); return Database.value(); }
    public Time getTime(int a, Calendar b) throws SQLException { checkReadable(); return Database.value(); }
    public Time getTime(int a) throws SQLException { checkReadable(); return Database.value(); }
    public Time getTime(String a, Calendar b) throws SQLException { checkReadable(); return Database.value(); }
    public Time getTime(String a) throws SQLException { checkReadable(); return Database.value(); }
    public URL getURL(int a) throws SQLException { checkReadable(); return Database.value(); }
    public URL getURL(String a) throws SQLException { checkReadable(); return Database.value(); }
    @Deprecated public InputStream getUnicodeStream(int a) throws SQLException { checkReadable(); return Database.value(); }
    @Deprecated public InputStream getUnicodeStream(String a) throws SQLException { checkReadable(); return Database.value(); }
    public void updateArray(int a, Array b) throws SQLException { checkWritable(); Database.run(); }
    public void updateArray(String a, Array b) throws SQLException { checkWritable(); Database.run(); }
    public void updateAsciiStream(int a, InputStream b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateAsciiStream(int a, InputStream b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateAsciiStream(int a, InputStream b) throws SQLException { checkWritable(); Database.run(); }
    public void updateAsciiStream(String a, InputStream b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateAsciiStream(String a, InputStream b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateAsciiStream(String a, InputStream b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBigDecimal(int a, BigDecimal b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBigDecimal(String a, BigDecimal b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBinaryStream(int a, InputStream b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateBinaryStream(int a, InputStream b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateBinaryStream(int a, InputStream b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBinaryStream(String a, InputStream b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateBinaryStream(String a, InputStream b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateBinaryStream(String a, InputStream b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBlob(int a, InputStream b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateBlob(int a, InputStream b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBlob(int a, Blob b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBlob(String a, InputStream b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateBlob(String a, InputStream b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBlob(String a, Blob b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBoolean(int a, boolean b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBoolean(String a, boolean b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBytes(int a, byte[] b) throws SQLException { checkWritable(); Database.run(); }
    public void updateBytes(String a, byte[] b) throws SQLException { checkWritable(); Database.run(); }
    public void updateByte(int a, byte b) throws SQLException { checkWritable(); Database.run(); }
    public void updateByte(String a, byte b) throws SQLException { checkWritable(); Database.run(); }
    public void updateCharacterStream(int a, Reader b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateCharacterStream(int a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateCharacterStream(int a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateCharacterStream(String a, Reader b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateCharacterStream(String a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateCharacterStream(String a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateClob(int a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateClob(int a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateClob(int a, Clob b) throws SQLException { checkWritable(); Database.run(); }
    public void updateClob(String a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateClob(String a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateClob(String a, Clob b) throws SQLException { checkWritable(); Database.run(); }
    public void updateDate(int a, Date b) throws SQLException { checkWritable(); Database.run(); }
    public void updateDate(String a, Date b) throws SQLException { checkWritable(); Database.run(); }
    public void updateDouble(int a, double b) throws SQLException { checkWritable(); Database.run(); }
    public void updateDouble(String a, double b) throws SQLException { checkWritable(); Database.run(); }
    public void updateFloat(int a, float b) throws SQLException { checkWritable(); Database.run(); }
    public void updateFloat(String a, float b) throws SQLException { checkWritable(); Database.run(); }
    public void updateInt(int a, int b) throws SQLException { checkWritable(); Database.run(); }
    public void updateInt(String a, int b) throws SQLException { checkWritable(); Database.run(); }
    public void updateLong(int a, long b) throws SQLException { checkWritable(); Database.run(); }
    public void updateLong(String a, long b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNCharacterStream(int a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateNCharacterStream(int a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNCharacterStream(String a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateNCharacterStream(String a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNClob(int a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateNClob(int a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNClob(int a, NClob b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNClob(String a, Reader b, long c) throws SQLException { checkWritable(); Database.run(); }
    public void updateNClob(String a, Reader b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNClob(String a, NClob b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNString(int a, String b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNString(String a, String b) throws SQLException { checkWritable(); Database.run(); }
    public void updateNull(int a) throws SQLException { checkWritable(); Database.run(); }
    public void updateNull(String a) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(int a, Object b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(int a, Object b, SQLType c, int d) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(int a, Object b, SQLType c) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(int a, Object b) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(String a, Object b, int c) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(String a, Object b, SQLType c, int d) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(String a, Object b, SQLType c) throws SQLException { checkWritable(); Database.run(); }
    public void updateObject(String a, Object b) throws SQLException { checkWritable(); Database.run(); }
    public void updateRef(int a, Ref b) throws SQLException { checkWritable(); Database.run(); }
    public void updateRef(String a, Ref b) throws SQLException { checkWritable(); Database.run(); }
    public void updateRowId(int a, RowId b) throws SQLException { checkWritable(); Database.run(); }
    public void updateRowId(String a, RowId b) throws SQLException { checkWritable(); Database.run(); }
    public void updateSQLXML(int a, SQLXML b) throws SQLException { checkWritable(); Database.run(); }
    public void updateSQLXML(String a, SQLXML b) throws SQLException { checkWritable(); Database.run(); }
    public void updateShort(int a, short b) throws SQLException { checkWritable(); Database.run(); }
    public void updateShort(String a, short b) throws SQLException { checkWritable(); Database.run(); }
    public void updateString(int a, String b) throws SQLException { checkWritable(); Database.run(); }
    public void updateString(String a, String b) throws SQLException { checkWritable(); Database.run(); }
    public void updateTimestamp(int a, Timestamp b) throws SQLException { checkWritable(); Database.run(); }
    public void updateTimestamp(String a, Timestamp b) throws SQLException { checkWritable(); Database.run(); }
    public void updateTime(int a, Time b) throws SQLException { checkWritable(); Database.run(); }
    public void updateTime(String a, Time b) throws SQLException { checkWritable(); Database.run(); }

    // The rest only need it to be open.
    public void clearWarnings() throws SQLException { checkOpen(); Database.run(); }
    public int findColumn(String a) throws SQLException { checkOpen(); return Database.number(); }
    public int getConcurrency() throws SQLException { checkOpen(); return Database.number(); }
    public String getCursorName() throws SQLException { checkOpen(); return Database.value(); }
    public int getFetchDirection() throws SQLException { checkOpen(); return Database.number(); }
    public int getFetchSize() throws SQLException { checkOpen(); return Database.number(); }
    public int getHoldability() throws SQLException { checkOpen(); return Database.number(); }
    public ResultSetMetaData getMetaData() throws SQLException { checkOpen(); return Database.value(); }
    public int getType() throws SQLException { checkOpen(); return Database.number(); }
    public SQLWarning getWarnings() throws SQLException { checkOpen(); return Database.value(); }
    public void setFetchSize(int a) throws SQLException { checkOpen(); Database.run(); }
}
