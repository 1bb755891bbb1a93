package leaks;

import java.io.*;
import java.net.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.sql.*;
import java.util.*;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import java.util.zip.*;
import javax.sql.DataSource;

/** Which objects owe a close, and what closes them. */
final class Owed {
    static void files(File file, Path path) throws IOException {
        new FileInputStream(file); // warning: resource-leak
        new BufferedReader(new FileReader(file)); // warning: resource-leak
        new PrintWriter(file); // warning: resource-leak
        new PrintStream("log.txt"); // warning: resource-leak
        new RandomAccessFile(file, "r"); // warning: resource-leak
        new Scanner(file); // warning: resource-leak
        new Scanner(path); // warning: resource-leak
        new Formatter(file); // warning: resource-leak
        new JarFile(file); // warning: resource-leak
        Files.newBufferedWriter(path); // warning: resource-leak
        Files.newDirectoryStream(path); // warning: resource-leak
        FileChannel.open(path); // warning: resource-leak
    }

    static void streams(Path path, List<String> names) throws IOException {
        Files.lines(path).map(String::trim).count(); // warning: resource-leak
        Files.list(path).count(); // warning: resource-leak
        Files.walk(path).count(); // warning: resource-leak
        names.stream().count();
        try (Stream<String> blank = Files.lines(path).filter(String::isEmpty)) { blank.count(); }
    }

    static void sockets(ServerSocket server, SocketAddress address) throws IOException {
        new Socket("localhost", 80); // warning: resource-leak
        new ServerSocket(80); // warning: resource-leak
        server.accept(); // warning: resource-leak
        SocketChannel.open(); // warning: resource-leak
        new Socket();
        Socket late = new Socket();
        late.connect(address); // warning: resource-leak
    }

    static InputStream aStreamClosesItsSocket() throws IOException {
        new Socket("localhost", 80).getOutputStream().close();
        return new Socket("localhost", 80).getInputStream();
    }

    static void resources(Properties settings) throws IOException {
        settings.load(Owed.class.getResourceAsStream("a.properties")); // warning: resource-leak
    }

    static void memory(byte[] bytes, Path path, InputStream given) throws IOException {
        new BufferedReader(new StringReader("a"));
        new Scanner("a b");
        new Scanner(System.in);
        new GZIPInputStream(new ByteArrayInputStream(bytes));
        new BufferedInputStream(given);
        Files.readAllLines(path);
    }

    static void aWrapperClosesTheFile(File file) throws IOException {
        FileOutputStream plain = new FileOutputStream(file);
        try (Writer out = new BufferedWriter(new OutputStreamWriter(plain))) { out.write("a"); }
        try (FileChannel channel = new RandomAccessFile(file, "r").getChannel()) { channel.size(); }
        try (Scanner words = new Scanner(new FileInputStream(file))) { words.hashCode(); }
    }

    static void aWrapperMayFailToBeMade(File file) throws IOException {
        try (InputStream in = new GZIPInputStream(new FileInputStream(file))) { in.hashCode(); } // note: resource-leak-on-exception
    }

    static void anEntryDoesNotCloseItsArchive(File file, ZipEntry entry) throws IOException {
        ZipFile archive = new ZipFile(file); // warning: resource-leak
        archive.getInputStream(entry).close();
    }

    static void aConnectionClosesItsStatements(DataSource source) throws SQLException {
        try (Connection database = source.getConnection()) { database.createStatement().executeQuery("VALUES (1)"); }
    }

    static void aStatementDoesNotCloseItsConnection(String url) throws SQLException {
        DriverManager.getConnection(url).createStatement().close(); // warning: resource-leak
    }

    static void aStatementOfTheCallersConnection(Connection database) throws SQLException {
        database.createStatement().executeQuery("VALUES (1)").close(); // warning: resource-leak
    }

    static void theCallersConnectionIsClosed(Connection database) throws SQLException {
        try (database) { database.createStatement(); }
    }

    static void aResultOfTheCallersStatement(Statement query) throws SQLException {
        query.executeQuery("VALUES (1)"); // warning: resource-leak
    }

    PreparedStatement kept;

    void aKeptStatementClosesItsLastResult() throws SQLException {
        kept.executeQuery();
    }

    static final class Table implements Closeable {
        private Reader in;
        void read(Reader given) throws IOException { in = given; start(null); }
        void read(File file) throws IOException { start(file); }
        private void start(File file) throws IOException { if (in == null) in = new FileReader(file); }
        public void close() throws IOException { in.close(); }
    }

    static void aLaterCallOpensIt(File file, Reader given) throws IOException {
        new Table().read(given);
        new Table().read(file); // warning: resource-leak
    }

    /** It is no `AutoCloseable`, and its method has another name. */
    static final class Spool {
        private final Writer out;
        Spool(File file) throws IOException { out = new FileWriter(file); }
        void add(String line) throws IOException { out.write(line); }
        void release() throws IOException { out.close(); }
    }

    static void aClassOwesWhatItHolds(File file) throws IOException {
        new Spool(file).add("a"); // warning: resource-leak
        Spool spool = new Spool(file);
        try { spool.add("a"); } finally { spool.release(); }
    }

    static final class Shield extends FilterInputStream {
        Shield(InputStream in) { super(in); }
        @Override public void close() {}
    }

    static void aShieldClosesNothing(File file) throws IOException {
        new Shield(new FileInputStream(file)).close(); // warning: resource-leak
    }
}
