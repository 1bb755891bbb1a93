package values;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.jar.JarFile;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The JDK's rules that no spec has, and the evidence that makes a warning of them. */
final class Jdk {
    private static final Pattern WORD = Pattern.compile("\\w+");
    private static final Pattern MAYBE = Pattern.compile("\\w*");

    void aStreamServesOnce() {
        Stream<String> words = Stream.of("a", "b");
        words.count(); // cause; note: stream-nosourcesupplier
        words.findFirst(); // error: stream-linkedorconsumed
    }

    void textStaysDataThoughItMakesAStream(List<String> lines, String text) {
        text.lines().close();
        for (String line : lines) { // proved
            text.startsWith(line);
        }
    }

    void aThreadStartsOnce() {
        Thread worker = new Thread();
        worker.start(); // cause
        worker.start(); // error: thread-not-threadstatusiszero
    }

    void aFixedListDoesNotGrow() {
        Arrays.asList("a").add("b"); // error: may-throw-unsupportedoperationexception
    }

    void aBufferNeedsItsMark() {
        ByteBuffer.allocate(4).reset(); // error: bytebuffer-negativemark
    }

    void aClosedFileTakesNoByte(File file) throws IOException {
        FileOutputStream out = new FileOutputStream(file);
        out.close(); // cause
        out.write(1); // error: fileoutputstream-closed
    }

    void aClosedArchiveHasNoEntries(File file) throws IOException {
        JarFile jar = new JarFile(file);
        jar.close(); // cause
        jar.stream(); // error: jarfile-closerequested
    }

    void aSignerDoesNotVerify(PrivateKey key, byte[] mark) throws GeneralSecurityException {
        Signature engine = Signature.getInstance("SHA256withRSA");
        engine.initSign(key); // cause
        engine.verify(mark); // warning: signature-not-stateis3
    }

    void aConstructorsHelperSetsItsFields(String text) throws IOException, URISyntaxException {
        new URI(text).toURL(); // note: uri-not-absolute
    }

    boolean aLaterTestShowsTheDoubt(Optional<String> name) {
        name.get(); // warning: optional-empty
        return name.isPresent() && name.hashCode() > 0; // cause
    }

    void aDroppedAnswerMayBeNo(String text) {
        Matcher matcher = WORD.matcher(text);
        matcher.find(); // cause
        matcher.group(); // warning: matcher-not-matched
    }

    void noMatchIsLeftAfterTheLast(String text) {
        Matcher matcher = WORD.matcher(text);
        if (matcher.find() && !matcher.find()) { // cause
            matcher.start(); // error: matcher-not-matched
        }
    }

    void butAnEmptyOneMayBe(String text) {
        Matcher matcher = MAYBE.matcher(text);
        if (matcher.find() && !matcher.find()) {
            matcher.start(); // note: matcher-not-matched
        }
    }
}
