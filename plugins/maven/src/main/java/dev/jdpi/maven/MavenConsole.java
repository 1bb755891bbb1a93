package dev.jdpi.maven;

import dev.jdpi.runner.Console;
import org.apache.maven.plugin.logging.Log;

final class MavenConsole implements Console {
    private final Log log;

    MavenConsole(Log log) {
        this.log = log;
    }

    @Override
    public void log(Level level, String text) {
        switch (level) {
            case DETAIL:
                log.debug(text);
                break;
            case INFO:
                log.info(text);
                break;
            case WARNING:
                log.warn(text);
                break;
            case ERROR:
                log.error(text);
                break;
        }
    }

    @Override
    public String position(String file, int line, int column) {
        return file + ":[" + line + "," + column + "]";
    }
}
