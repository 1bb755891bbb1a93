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
import java.sql.RowId;
import java.sql.SQLException;
import java.sql.SQLType;
import java.sql.SQLXML;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.Calendar;
import java.util.Map;

/** A call of a stored procedure. */
public final class CallableStatement extends PreparedStatement implements java.sql.CallableStatement {
    CallableStatement(Connection connection, boolean forwardReadOnly) { super(connection, forwardReadOnly); }

    private void checkOutput() throws SQLException {
        checkOpen();
        connection.mayRefuse("the parameter was not registered, or the procedure has not run");
    }

    // These read what the procedure gave back.
    public Array getArray(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Array getArray(String a) throws SQLException { checkOutput(); return Database.value(); }
    @Deprecated public BigDecimal getBigDecimal(int a, int b) throws SQLException { checkOutput(); return Database.value(); }
    public BigDecimal getBigDecimal(int a) throws SQLException { checkOutput(); return Database.value(); }
    public BigDecimal getBigDecimal(String a) throws SQLException { checkOutput(); return Database.value(); }
    public Blob getBlob(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Blob getBlob(String a) throws SQLException { checkOutput(); return Database.value(); }
    public boolean getBoolean(int a) throws SQLException { checkOutput(); return Database.decides(); }
    public boolean getBoolean(String a) throws SQLException { checkOutput(); return Database.decides(); }
    public byte[] getBytes(int a) throws SQLException { checkOutput(); return Database.value(); }
    public byte[] getBytes(String a) throws SQLException { checkOutput(); return Database.value(); }
    public byte getByte(int a) throws SQLException { checkOutput(); return Database.number(); }
    public byte getByte(String a) throws SQLException { checkOutput(); return Database.number(); }
    public Reader getCharacterStream(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Reader getCharacterStream(String a) throws SQLException { checkOutput(); return Database.value(); }
    public Clob getClob(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Clob getClob(String a) throws SQLException { checkOutput(); return Database.value(); }
    public Date getDate(int a, Calendar b) throws SQLException { checkOutput(); return Database.value(); }
    public Date getDate(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Date getDate(String a, Calendar b) throws SQLException { checkOutput(); return Database.value(); }
    public Date getDate(String a) throws SQLException { checkOutput(); return Database.value(); }
    public double getDouble(int a) throws SQLException { checkOutput(); return Database.number(); }
    public double getDouble(String a) throws SQLException { checkOutput(); return Database.number(); }
    public float getFloat(int a) throws SQLException { checkOutput(); return Database.number(); }
    public float getFloat(String a) throws SQLException { checkOutput(); return Database.number(); }
    public int getInt(int a) throws SQLException { checkOutput(); return Database.number(); }
    public int getInt(String a) throws SQLException { checkOutput(); return Database.number(); }
    public long getLong(int a) throws SQLException { checkOutput(); return Database.number(); }
    public long getLong(String a) throws SQLException { checkOutput(); return Database.number(); }
    public Reader getNCharacterStream(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Reader getNCharacterStream(String a) throws SQLException { checkOutput(); return Database.value(); }
    public NClob getNClob(int a) throws SQLException { checkOutput(); return Database.value(); }
    public NClob getNClob(String a) throws SQLException { checkOutput(); return Database.value(); }
    public String getNString(int a) throws SQLException { checkOutput(); return Database.value(); }
    public String getNString(String a) throws SQLException { checkOutput(); return Database.value(); }
    public <T> T getObject(int a, Class<T> b) throws SQLException { checkOutput(); return Database.value(); }
    public <T> T getObject(String a, Class<T> b) throws SQLException { checkOutput(); return Database.value(); }
    public Object getObject(int a, Map<String, Class<?>> b) throws SQLException { checkOutput(); return Database.value(); }
    public Object getObject(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Object getObject(String a, Map<String, Class<?>> b) throws SQLException { checkOutput(); return Database.value(); }
    public Object getObject(String a) throws SQLException { checkOutput(); return Database.value(); }
    public Ref getRef(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Ref getRef(String a) throws SQLException { checkOutput(); return Database.value(); }
    public RowId getRowId(int a) throws SQLException { checkOutput(); return Database.value(); }
    public RowId getRowId(String a) throws SQLException { checkOutput(); return Database.value(); }
    public SQLXML getSQLXML(int a) throws SQLException { checkOutput(); return Database.value(); }
    public SQLXML getSQLXML(String a) throws SQLException { checkOutput(); return Database.value(); }
    public short getShort(int a) throws SQLException { checkOutput(); return Database.number(); }
    public short getShort(String a) throws SQLException { checkOutput(); return Database.number(); }
    public String getString(int a) throws SQLException { checkOutput(); return Database.value(); }
    public String getString(String a) throws SQLException { checkOutput(); return Database.value(); }
    public Timestamp getTimestamp(int a, Calendar b) throws SQLException { checkOutput(); return Database.value(); }
    public Timestamp getTimestamp(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Timestamp getTimestamp(String a, Calendar b) throws SQLException { checkOutput(); return Database.value(); }
    public Timestamp getTimestamp(String a) throws SQLException { checkOutput(); return Database.value(); }
    public Time getTime(int a, Calendar b) throws SQLException { checkOutput(); return Database.value(); }
    public Time getTime(int a) throws SQLException { checkOutput(); return Database.value(); }
    public Time getTime(String a, Calendar b) throws SQLException { checkOutput(); return Database.value(); }
    public Time getTime(String a) throws SQLException { checkOutput(); return Database.value(); }
    public URL getURL(int a) throws SQLException { checkOutput(); return Database.value(); }
    public URL getURL(String a) throws SQLException { checkOutput(); return Database.value(); }
    public boolean wasNull() throws SQLException { checkOutput(); return Database.decides(); }

    // The rest only need it to be open.
    public void registerOutParameter(int a, int b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(int a, int b, String c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(int a, int b) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(int a, SQLType b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(int a, SQLType b, String c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(int a, SQLType b) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(String a, int b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(String a, int b, String c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(String a, int b) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(String a, SQLType b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(String a, SQLType b, String c) throws SQLException { checkOpen(); Database.run(); }
    public void registerOutParameter(String a, SQLType b) throws SQLException { checkOpen(); Database.run(); }
    public void setAsciiStream(String a, InputStream b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setAsciiStream(String a, InputStream b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setAsciiStream(String a, InputStream b) throws SQLException { checkOpen(); Database.run(); }
    public void setBigDecimal(String a, BigDecimal b) throws SQLException { checkOpen(); Database.run(); }
    public void setBinaryStream(String a, InputStream b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setBinaryStream(String a, InputStream b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setBinaryStream(String a, InputStream b) throws SQLException { checkOpen(); Database.run(); }
    public void setBlob(String a, InputStream b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setBlob(String a, InputStream b) throws SQLException { checkOpen(); Database.run(); }
    public void setBlob(String a, Blob b) throws SQLException { checkOpen(); Database.run(); }
    public void setBoolean(String a, boolean b) throws SQLException { checkOpen(); Database.run(); }
    public void setBytes(String a, byte[] b) throws SQLException { checkOpen(); Database.run(); }
    public void setByte(String a, byte b) throws SQLException { checkOpen(); Database.run(); }
    public void setCharacterStream(String a, Reader b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setCharacterStream(String a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setCharacterStream(String a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setClob(String a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setClob(String a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setClob(String a, Clob b) throws SQLException { checkOpen(); Database.run(); }
    public void setDate(String a, Date b, Calendar c) throws SQLException { checkOpen(); Database.run(); }
    public void setDate(String a, Date b) throws SQLException { checkOpen(); Database.run(); }
    public void setDouble(String a, double b) throws SQLException { checkOpen(); Database.run(); }
    public void setFloat(String a, float b) throws SQLException { checkOpen(); Database.run(); }
    public void setInt(String a, int b) throws SQLException { checkOpen(); Database.run(); }
    public void setLong(String a, long b) throws SQLException { checkOpen(); Database.run(); }
    public void setNCharacterStream(String a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setNCharacterStream(String a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setNClob(String a, Reader b, long c) throws SQLException { checkOpen(); Database.run(); }
    public void setNClob(String a, Reader b) throws SQLException { checkOpen(); Database.run(); }
    public void setNClob(String a, NClob b) throws SQLException { checkOpen(); Database.run(); }
    public void setNString(String a, String b) throws SQLException { checkOpen(); Database.run(); }
    public void setNull(String a, int b, String c) throws SQLException { checkOpen(); Database.run(); }
    public void setNull(String a, int b) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(String a, Object b, int c, int d) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(String a, Object b, int c) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(String a, Object b, SQLType c, int d) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(String a, Object b, SQLType c) throws SQLException { checkOpen(); Database.run(); }
    public void setObject(String a, Object b) throws SQLException { checkOpen(); Database.run(); }
    public void setRowId(String a, RowId b) throws SQLException { checkOpen(); Database.run(); }
    public void setSQLXML(String a, SQLXML b) throws SQLException { checkOpen(); Database.run(); }
    public void setShort(String a, short b) throws SQLException { checkOpen(); Database.run(); }
    public void setString(String a, String b) throws SQLException { checkOpen(); Database.run(); }
    public void setTimestamp(String a, Timestamp b, Calendar c) throws SQLException { checkOpen(); Database.run(); }
    public void setTimestamp(String a, Timestamp b) throws SQLException { checkOpen(); Database.run(); }
    public void setTime(String a, Time b, Calendar c) throws SQLException { checkOpen(); Database.run(); }
    public void setTime(String a, Time b) throws SQLException { checkOpen(); Database.run(); }
    public void setURL(String a, URL b) throws SQLException { checkOpen(); Database.run(); }
}
