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
import java.sql.ParameterMetaData;
import java.sql.Ref;
import java.sql.ResultSetMetaData;
import java.sql.RowId;
import java.sql.SQLException;
import java.sql.SQLType;
import java.sql.SQLXML;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.Calendar;

/** A statement with parameters. */
public class PreparedStatement extends Statement implements java.sql.PreparedStatement {
    PreparedStatement(Connection connection, boolean forwardReadOnly) { super(connection, forwardReadOnly); }

    /** Only the SQL says which parameters there are. */
    private void checkParameters() throws SQLException {
        checkOpen();
        connection.mayRefuse("a parameter has no value");
    }

    // It has its SQL already.
    public void addBatch(String a) throws SQLException { throw new SQLException("it is prepared"); }
    public java.sql.ResultSet executeQuery(String a) throws SQLException { throw new SQLException("it is prepared"); }
    public boolean execute(String a) throws SQLException { throw new SQLException("it is prepared"); }
    public boolean execute(String a, int b) throws SQLException { throw new SQLException("it is prepared"); }
    public boolean execute(String a, int[] b) throws SQLException { throw new SQLException("it is prepared"); }
    public boolean execute(String a, String[] b) throws SQLException { throw new SQLException("it is prepared"); }
    public int executeUpdate(String a) throws SQLException { throw new SQLException("it is prepared"); }
    public int executeUpdate(String a, int b) throws SQLException { throw new SQLException("it is prepared"); }
    public int executeUpdate(String a, int[] b) throws SQLException { throw new SQLException("it is prepared"); }
    public int executeUpdate(String a, String[] b) throws SQLException { throw new SQLException("it is prepared"); }
    public long executeLargeUpdate(String a) throws SQLException { throw new SQLException("it is prepared"); }
    public long executeLargeUpdate(String a, int b) throws SQLException { throw new SQLException("it is prepared"); }
    public long executeLargeUpdate(String a, int[] b) throws SQLException { throw new SQLException("it is prepared"); }
    public long executeLargeUpdate(String a, String[] b) throws SQLException { throw new SQLException("it is prepared"); }

    public void addBatch() throws SQLException { checkParameters(); Database.run(); }
    public long executeLargeUpdate() throws SQLException { checkParameters(); advance(); return Database.number(); }
    public java.sql.ResultSet executeQuery() throws SQLException { checkParameters(); advance(); return give(); }
    public int executeUpdate() throws SQLException { checkParameters(); advance(); return Database.number(); }
    public boolean execute() throws SQLException { checkParameters(); advance(); return Database.decides(); }

    // The rest only need it to be open.
    public void clearParameters() throws SQLException { checkOpen(); Database.run(); }
    public ResultSetMetaData getMetaData() throws SQLException { checkOpen(); return Database.value(); }
    public ParameterMetaData getParameterMetaData() throws SQLException { checkOpen(); return Database.value(); }
    public void setArray(int a, Array b) throws SQLException { checkOpen(); Database.run(); }
    public void setAsciiStream(int a, InputStream b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setAsciiStream(int a, InputStream b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setAsciiStream(int a, InputStream b) throws SQLException { checkOpen(); Database.run(); }
    public void setBigDecimal(int a, BigDecimal b) throws SQLException { checkOpen(); Database.run(); }
    public void setBinaryStream(int a, InputStream b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setBinaryStream(int a, InputStream b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setBinaryStream(int a, InputStream b) throws SQLException { checkOpen(); Database.run(); }
    public void setBlob(int a, InputStream b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setBlob(int a, InputStream b) throws SQLException { checkOpen(); Database.run(); }
    public void setBlob(int a, Blob b) throws SQLException { checkOpen(); Database.run(); }
    public void setBoolean(int a, boolean b) throws SQLException { checkOpen(); Database.run(); }
    public void setBytes(int a, byte[] b) throws SQLException { checkOpen(); Database.run(); }
    public void setByte(int a, byte b) throws SQLException { checkOpen(); Database.run(); }
    public void setCharacterStream(int a, Reader b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setCharacterStream(int a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setCharacterStream(int a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setClob(int a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setClob(int a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setClob(int a, Clob b) throws SQLException { checkOpen(); Database.run(); }
    public void setDate(int a, Date b, Calendar c) throws SQLException { checkOpen(); Database.run(); }
    public void setDate(int a, Date b) throws SQLException { checkOpen(); Database.run(); }
    public void setDouble(int a, double b) throws SQLException { checkOpen(); Database.run(); }
    public void setFloat(int a, float b) throws SQLException { checkOpen(); Database.run(); }
    public void setInt(int a, int b) throws SQLException { checkOpen(); Database.run(); }
    public void setLong(int a, long b) throws SQLException { checkOpen(); Database.run(); }
    public void setNCharacterStream(int a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setNCharacterStream(int a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setNClob(int a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setNClob(int a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setNClob(int a, NClob b) throws SQLException { checkOpen(); Database.run(); }
    public void setNString(int a, String b) throws SQLException { checkOpen(); Database.run(); }
    public void setNull(int a, int b, String c) throws SQLException { checkOpen(); Database.run(); }
    public void setNull(int a, int b) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(int a, Object b, int c, int d) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(int a, Object b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(int a, Object b, SQLType c, int d) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(int a, Object b, SQLType c) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(int a, Object b) throws SQLException { checkOpen(); Database.run(); }
    public void setRef(int a, Ref b) throws SQLException { checkOpen(); Database.run(); }
    public void setRowId(int a, RowId b) throws SQLException { checkOpen(); Database.run(); }
    public void setSQLXML(int a, SQLXML b) throws SQLException { checkOpen(); Database.run(); }
    public void setShort(int a, short b) throws SQLException { checkOpen(); Database.run(); }
    public void setString(int a, String b) throws SQLException { checkOpen(); Database.run(); }
    public void setTimestamp(int a, Timestamp b, Calendar c) throws SQLException { checkOpen(); Database.run(); }
    public void setTimestamp(int a, Timestamp b) throws SQLException { checkOpen(); Database.run(); }
    public void setTime(int a, Time b, Calendar c) throws SQLException { checkOpen(); Database.run(); }
    public void setTime(int a, Time b) throws SQLException { checkOpen(); Database.run(); }
    public void setURL(int a, URL b) throws SQLException { checkOpen(); Database.run(); }
    @Deprecated public void setUnicodeStream(int a, InputStream b, int c) throws SQLException { checkOpen(); Database.run(); }
}
