package dev.jdpi.runner;

/** A build tool's log. */
public interface Console {
    enum Level { DETAIL, INFO, WARNING, ERROR }

    /** The lines of one text stay together in a parallel build. */
    void log(Level level, String text);

    /** A place in a file, in the form of this tool's compiler messages, which is what IDEs link. */
    String position(String file, int line, int column);
}
