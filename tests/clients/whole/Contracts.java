package whole;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Iterator;
import java.util.List;
import javax.sql.DataSource;

/** Objects from outside, which only their interface describes. */
public final class Contracts {
    private DataSource injected;

    public int oneStatementForBoth() throws SQLException {
        try (Connection db = injected.getConnection(); Statement query = db.createStatement()) {
            ResultSet first = query.executeQuery("VALUES (1)");
            query.executeQuery("VALUES (2)"); // cause
            return first.next() ? 1 : 0; // warning: resultset-not-current
        }
    }

    public int oneStatementForEach() throws SQLException {
        try (Connection db = injected.getConnection();
                Statement query = db.createStatement();
                Statement other = db.createStatement()) {
            ResultSet first = query.executeQuery("VALUES (1)");
            other.executeQuery("VALUES (2)");
            return first.next() ? 1 : 0; // proved
        }
    }

    public void removesTwice(Iterator<String> names) {
        if (!names.hasNext()) return;
        names.next(); // note: arraylist-itr-not-sync
        names.remove(); // cause
        names.remove(); // warning: arraylist-itr-not-removable
    }

    public void copies(List<String> from, List<String> to) {
        for (String name : from) { // proved
            to.add(name);
        }
    }
}
