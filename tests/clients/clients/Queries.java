package clients;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** With no driver on the class path, the reference implementation is the judge. */
final class Queries {
    int usual(String url) throws SQLException {
        int sum = 0;
        try (Connection db = DriverManager.getConnection(url);
                PreparedStatement query = db.prepareStatement("VALUES (?)")) {
            for (int round = 0; round < 2; round++) {
                query.setInt(1, round);
                try (ResultSet rows = query.executeQuery()) { // not-checked
                    while (rows.next()) sum += rows.getInt(1);
                }
            }
        }
        return sum;
    }

    void reusedStatement(String url) throws SQLException {
        Statement query = DriverManager.getConnection(url).createStatement();
        ResultSet orders = query.executeQuery("VALUES (1)");
        query.executeQuery("VALUES (2)"); // cause
        orders.next(); // error: resultset-not-current
    }

    void closingCascades(String url) throws SQLException {
        Connection db = DriverManager.getConnection(url);
        ResultSet rows = db.createStatement().executeQuery("VALUES (1)");
        db.close(); // cause
        rows.next(); // error: connection-closed
    }

    void eachConnectionIsNew(String url) throws SQLException {
        Connection first = DriverManager.getConnection(url);
        Connection second = DriverManager.getConnection(url);
        first.close();
        second.createStatement();
    }

    void beforeTheFirstRow(String url) throws SQLException {
        ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1)");
        rows.getInt(1); // error: resultset-not-onrow
    }

    void afterTheLastRow(String url) throws SQLException {
        ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1)");
        if (!rows.next()) return;
        if (rows.next()) return; // cause
        rows.getInt(1); // error: resultset-not-onrow
    }

    /** The program may know how many rows there are. */
    void uncheckedRows(String url) throws SQLException {
        ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1), (2)");
        if (!rows.next()) return;
        rows.next();
        rows.getInt(1); // note: resultset-not-onrow
    }

    void commitMayCloseResults(String url) throws SQLException {
        Connection db = DriverManager.getConnection(url);
        ResultSet rows = db.createStatement().executeQuery("VALUES (1)");
        db.commit(); // not-checked
        rows.next(); // note: resultset-not-current
    }

    void closedParameter(Statement query) throws SQLException {
        query.close(); // cause
        query.execute("VALUES (1)"); // warning: statement-closed
    }

    void theSameResultAgain(String url) throws SQLException {
        Statement query = DriverManager.getConnection(url).createStatement();
        ResultSet rows = query.executeQuery("VALUES (1)");
        query.getResultSet().close();
        rows.next(); // note: resultset-closed
    }

    void preparedTwice(String url) throws SQLException {
        DriverManager.getConnection(url).prepareStatement("VALUES (1)").executeQuery("VALUES (2)"); // error: may-throw-sqlexception
    }
}
