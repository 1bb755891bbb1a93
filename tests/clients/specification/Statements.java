package specification;

import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;

/** Parameters, completion and transactions. */
final class Statements {
    void oneQueryAfterAnotherIsProved(String url) throws SQLException {
        try (Connection db = DriverManager.getConnection(url);
                Statement query = db.createStatement()) {
            query.executeUpdate("DELETE FROM t");
            for (int round = 0; round < 2; round++) {
                try (ResultSet rows = query.executeQuery("TABLE t")) {
                    while (rows.next()) rows.getInt(1);
                }
            }
        }
    }

    void unsetParameter(String url) throws SQLException {
        PreparedStatement query = DriverManager.getConnection(url).prepareStatement("VALUES (?, ?)");
        query.setInt(1, 1);
        query.addBatch(); // not-checked
        query.executeQuery(); // not-checked
    }

    void outputBeforeTheCall(String url) throws SQLException {
        CallableStatement call = DriverManager.getConnection(url).prepareCall("{? = CALL f()}");
        call.getInt(1); // note: may-throw-sqlexception
    }

    void completionIsProvedUntilTheResultCloses(String url) throws SQLException {
        Statement query = DriverManager.getConnection(url).createStatement();
        query.closeOnCompletion();
        ResultSet rows = query.executeQuery("TABLE t");
        while (rows.next()) rows.getInt(1);
    }

    void completedByMoreResults(String url) throws SQLException {
        Statement query = DriverManager.getConnection(url).createStatement();
        query.closeOnCompletion();
        query.executeQuery("TABLE t");
        query.getMoreResults(); // note: statement-closesoncompletion
        query.executeQuery("TABLE t"); // note: statement-closed
    }

    void completedByTheNextQuery(String url) throws SQLException {
        Statement query = DriverManager.getConnection(url).createStatement();
        query.closeOnCompletion();
        query.executeQuery("TABLE t");
        query.executeQuery("TABLE t"); // note: statement-closesoncompletion
    }

    void autoCommitOfAnotherStatement(String url) throws SQLException {
        Connection db = DriverManager.getConnection(url);
        ResultSet rows = db.createStatement().executeQuery("TABLE t");
        db.createStatement().executeUpdate("DELETE FROM u");
        rows.next(); // proved
    }

    void transactions(String url) throws SQLException {
        Connection db = DriverManager.getConnection(url);
        Savepoint start = db.setSavepoint(); // not-checked
        db.setReadOnly(true); // not-checked
        db.commit(); // not-checked
        db.rollback(start); // not-checked
    }
}
