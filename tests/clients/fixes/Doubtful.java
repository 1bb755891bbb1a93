package fixes;

import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** Mistakes for which the usual edit would not compile, or would do something else. */
final class Doubtful {
    private List<String> tags = new ArrayList<>();

    void anotherElement(List<String> names, String unwanted) {
        for (String name : names) { // no fix
            if (name.isEmpty()) names.remove(unwanted);
        }
    }

    void changedElement(List<String> names) {
        for (String name : names) { // no fix
            name = name.trim();
            names.remove(name);
        }
    }

    void byIndex(List<Integer> sizes) {
        for (Integer size : sizes) { // no fix
            sizes.remove(size.intValue());
        }
    }

    boolean answerIsUsed(List<String> names) {
        boolean changed = false;
        for (String name : names) { // no fix
            changed |=
                names.remove(name);
        }
        return changed;
    }

    void twiceInARound(List<String> names, int times) {
        for (String name : names) { // no fix
            for (int time = 0; time < times; time++) names.remove(name);
        }
    }

    void anotherChange(List<String> names) {
        for (String name : names) { // no fix
            names.remove(name);
            if (name.isEmpty()) names.add("-");
        }
    }

    void longerBody(List<String> names, StringBuilder log) {
        for (String name : names) // no fix
            if (name.isEmpty()) names.remove(name);
            else log.append(name);
    }

    void replaceableField() {
        for (String tag : tags) { // no fix
            tags.remove(tag);
        }
    }

    void reset() {
        tags = new ArrayList<>();
    }

    int loopFollows(String url) throws SQLException {
        ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1)");
        int sum = rows.getInt(1); // no fix
        while (rows.next()) sum += rows.getInt(1);
        return sum;
    }

    int eachColumn(String url) throws SQLException {
        ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1, 2)");
        int sum = 0;
        for (int column = 1; column <= 2; column++) {
            sum += rows.getInt(column); // no fix
        }
        return sum;
    }

    int onlyIfWanted(String url, boolean isWanted) throws SQLException {
        ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1)");
        return isWanted ? rows.getInt(1) : 0; // no fix
    }

    int[] inAnArray(String url) throws SQLException {
        ResultSet rows = DriverManager.getConnection(url).createStatement().executeQuery("VALUES (1)");
        return new int[] {
            rows.getInt(1), // no fix
        };
    }
}
