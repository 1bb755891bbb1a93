package judge;

import java.lang.reflect.Executable;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;

/** What a walk needs to judge a JDBC driver. The property `judge.url` names the database; `#` in it is a serial number. */
final class Databases {
    static final String URL = System.getProperty("judge.url");
    static final List<String> SQL = List.of(
        "VALUES (1), (2)", "VALUES (1), (2)", "VALUES (1), (2)", "CREATE TEMPORARY TABLE IF NOT EXISTS t (a INT)",
        "INSERT INTO t VALUES (1)", "SELECT a FROM t", "a");

    private static int opened;

    private Databases() {
    }

    static Connection connect() {
        try {
            return DriverManager.getConnection(URL.replace("#", String.valueOf(opened++)));
        } catch (SQLException refused) {
            throw new IllegalStateException(refused);
        }
    }

    /** A driver's own methods may touch files or the network, and a short timeout loses the connection. */
    static boolean isStandard(Executable code, Class<?> callee) {
        return !code.getName().equals("setNetworkTimeout") && Names.ancestry(callee).stream().filter(type -> type.getPackageName().equals("java.sql"))
            .flatMap(type -> Arrays.stream(type.getMethods()))
            .anyMatch(it -> it.getName().equals(code.getName())
                && Arrays.equals(it.getParameterTypes(), code.getParameterTypes()));
    }

    static boolean isPivotal(Executable code) {
        return code.getParameterCount() <= 1
            && code.getName().matches("createStatement|prepare.*|execute.*|next|close.*|get(ResultSet|GeneratedKeys)");
    }

    static void disconnect(List<Object> objects) {
        for (Object object : objects) {
            try {
                if (object instanceof Connection connection) connection.close();
            } catch (SQLException refused) {
                throw new IllegalStateException(refused);
            }
        }
    }
}
