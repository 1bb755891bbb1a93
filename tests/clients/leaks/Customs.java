package leaks;

import java.io.*;
import java.net.Socket;
import java.nio.channels.*;
import java.nio.file.Files;
import java.sql.*;
import java.util.*;
import java.util.jar.*;
import java.util.stream.Collectors;
import javax.sql.DataSource;

/** Tests before a close, results that outlive their resource, and the usual ways with JDBC. */
final class Customs {
    static void closedUnlessClosed(DataSource source) throws SQLException {
        Connection database = source.getConnection();
        try { database.commit(); } finally { if (database != null && !database.isClosed()) database.close(); }
    }

    static void closedUnlessNull(File file) throws IOException {
        Reader in = new FileReader(file);
        try { in.skip(1); } finally { if (Objects.nonNull(in)) in.close(); }
    }

    static void anotherTestIsNoExcuse(File file) throws IOException {
        Scanner words = new Scanner(file); // warning: resource-leak
        if (words.hasNext()) words.close();
    }

    static void aSelectorTakesAChannelIn(ServerSocketChannel server, Selector selector) throws IOException {
        server.accept().register(selector, SelectionKey.OP_READ);
    }

    static Manifest dataOutlivesIt(File file) throws IOException {
        return new JarFile(file).getManifest(); // warning: resource-leak
    }

    static Set<String> soDoesACollection(File file) throws IOException {
        return Files.lines(file.toPath()).collect(Collectors.toSet()); // warning: resource-leak
    }

    static InputStream theResultCannotCloseIt(File file, JarEntry entry) throws IOException {
        return new JarFile(file).getInputStream(entry); // warning: resource-leak
    }

    static final class Peer extends Socket {
        Peer() throws IOException { super("localhost", 80); }
    }

    static final class Input extends FileInputStream {
        Input(File file) throws IOException { super(file); }
    }

    static void aSubclassOwesToo(File file) throws IOException {
        new Peer(); // warning: resource-leak
        new Input(file); // warning: resource-leak
    }

    interface Mapper { Object map(ResultSet row) throws SQLException; }

    static void aMapperClosesNoStatement(Connection database, Mapper mapper) throws SQLException {
        mapper.map(database.createStatement().executeQuery("VALUES (1)")); // warning: resource-leak
    }

    private static void insert(Connection database) throws SQLException { database.prepareStatement("").execute(); }

    static void theOnlyCallerClosesTheConnection(DataSource source) throws SQLException {
        try (Connection database = source.getConnection()) { insert(database); }
    }

    static final class Store implements AutoCloseable {
        private Connection database;
        private PreparedStatement query;
        void open(DataSource source) throws SQLException { database = source.getConnection(); query = database.prepareStatement(""); }
        void once() throws SQLException { try { query.execute(); database.createStatement(); } finally { close(); } }
        Connection database() { return database; }
        public void close() throws SQLException { database.close(); }
    }

    static void aHolderClosesTheConnection(DataSource source) throws SQLException {
        try (Store store = new Store()) { store.open(source); store.database().createStatement(); }
    }

    private static Connection shared;

    static void disconnect() throws SQLException { shared.close(); }

    static void aHelperClosesTheSharedConnection() throws SQLException {
        try { shared.createStatement(); } finally { disconnect(); }
    }
}
