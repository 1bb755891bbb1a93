package advice;

import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;

/** Mistakes with results and cursors, each of which has its own repair. */
final class Results {
    int aBeforeTheFirstRow(String url) throws SQLException {
        return DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1)").getInt(1);
    }

    boolean bAfterASecondQuery(String url) throws SQLException {
        Statement statement = DriverManager.getConnection(url).createStatement();
        ResultSet orders = statement.executeQuery("VALUES (1)");
        statement.executeQuery("VALUES (2)");
        return orders.next();
    }

    boolean cAfterAnUpdate(String url) throws SQLException {
        Statement statement = DriverManager.getConnection(url).createStatement();
        ResultSet orders = statement.executeQuery("VALUES (1)");
        statement.executeUpdate("DELETE FROM orders");
        return orders.next();
    }

    String dBeforeTheStartOfAList() {
        return new ArrayList<String>().listIterator().previous();
    }
}
