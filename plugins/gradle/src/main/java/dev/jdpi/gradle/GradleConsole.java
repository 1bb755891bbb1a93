package dev.jdpi.gradle;

import dev.jdpi.runner.Console;
import org.gradle.api.logging.Logger;

final class GradleConsole implements Console {
    private final Logger logger;

    GradleConsole(Logger logger) {
        this.logger = logger;
    }

    @Override
    public void log(Level level, String text) {
        switch (level) {
            case DETAIL:
                logger.info(text);
                break;
            case INFO:
                logger.lifecycle(text);
                break;
            case WARNING:
                logger.warn(text);
                break;
            case ERROR:
                logger.error(text);
                break;
        }
    }

    @Override
    public String position(String file, int line, int column) {
        return file + ":" + line + ":";
    }
}
