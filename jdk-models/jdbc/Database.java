package jdpi.jdbc;

import java.sql.SQLClientInfoException;
import java.sql.SQLException;
import java.util.Random;

/**
 * All that the JDBC specification leaves to the driver and the database. The analysis does not look
 * inside, so each call may return anything or throw. On a JVM it answers by chance.
 */
final class Database {
    private static final Random CHANCE = new Random(1);

    private Database() { }

    static void run() throws SQLException { CHANCE.nextInt(); }
    static void record() throws SQLClientInfoException { CHANCE.nextInt(); }
    static boolean decides() throws SQLException { return CHANCE.nextBoolean(); }
    static boolean isStrict() { return CHANCE.nextBoolean(); }
    static byte number() throws SQLException { return (byte) CHANCE.nextInt(); }
    static <T> T value() throws SQLException { return null; }

    /** An object of the driver through which a program may get back to its owner. */
    static <T> T viewOf(Object owner) throws SQLException { return null; }
}
