package specification;

import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** What a result's type and position allow. */
final class Cursors {
    private static ResultSet plain(String url) throws SQLException {
        return DriverManager.getConnection(url).createStatement().executeQuery("TABLE t");
    }

    /** The arguments are not followed, and a driver may decline them. So each call that needs them is a note. */
    private static ResultSet editable(String url) throws SQLException {
        return DriverManager.getConnection(url)
                .createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE)
                .executeQuery("TABLE t");
    }

    int readingIsProved(String url) throws SQLException {
        int sum = 0;
        try (ResultSet rows = plain(url)) {
            while (rows.next()) {
                int value = rows.getInt(1);
                if (!rows.wasNull()) sum += value;
            }
            rows.getMetaData();
        }
        return sum;
    }

    void backwardsOnAForwardOnlyResult(String url) throws SQLException {
        plain(url).previous(); // error: statement-forwardreadonly
    }

    void updateOfAReadOnlyResult(String url) throws SQLException {
        ResultSet rows = plain(url);
        if (rows.next()) rows.updateInt(1, 2); // error: statement-forwardreadonly
    }

    void scrolling(String url) throws SQLException {
        ResultSet rows = editable(url);
        rows.afterLast(); // not-checked
        while (rows.previous()) { // not-checked
            rows.getInt(1);
        }
    }

    void keysMayBeScrollable(String url) throws SQLException {
        Statement insert = DriverManager.getConnection(url).createStatement();
        insert.executeUpdate("INSERT INTO t VALUES (1)", Statement.RETURN_GENERATED_KEYS);
        insert.getGeneratedKeys().first(); // note: statement-forwardreadonly
    }

    void positionIsOptional(String url) throws SQLException {
        plain(url).isBeforeFirst(); // note: may-throw-sqlexception
    }

    void pastTheEnd(String url) throws SQLException {
        ResultSet rows = plain(url);
        if (rows.next()) return;
        rows.next(); // note: resultset-exhausted
    }

    void nullBeforeARow(String url) throws SQLException {
        plain(url).wasNull(); // note: resultset-not-onrow
    }

    void insertOffTheInsertRow(String url) throws SQLException {
        editable(url).insertRow(); // error: resultset-not-oninsertrow
    }

    void updateOnTheInsertRow(String url) throws SQLException {
        ResultSet rows = editable(url);
        rows.moveToInsertRow(); // cause; not-checked
        rows.updateRow(); // error: resultset-oninsertrow
    }

    void deleteOnTheInsertRow(String url) throws SQLException {
        ResultSet rows = editable(url);
        rows.moveToInsertRow(); // cause; not-checked
        rows.deleteRow(); // error: resultset-oninsertrow
    }

    void readOfADeletedRow(String url) throws SQLException {
        ResultSet rows = editable(url);
        if (!rows.next()) return;
        rows.deleteRow(); // not-checked
        rows.getInt(1); // note: resultset-not-onrow
    }

    void insertOrUpdate(String url) throws SQLException {
        ResultSet rows = editable(url);
        boolean isNew = !rows.next();
        if (isNew) rows.moveToInsertRow(); // not-checked
        rows.updateInt(1, 2); // note: may-throw-sqlexception
        if (isNew) rows.insertRow(); // not-checked
        else rows.updateRow(); // not-checked
    }

    void insertOrUpdateAsTold(String url, boolean isNew) throws SQLException {
        ResultSet rows = editable(url);
        if (!rows.next()) return;
        if (isNew) rows.moveToInsertRow(); // not-checked
        if (isNew) rows.insertRow(); // not-checked
        else rows.updateRow(); // not-checked
    }
}
