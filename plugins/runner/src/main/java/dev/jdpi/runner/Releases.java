package dev.jdpi.runner;

import java.io.File;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Collection;
import java.util.Optional;

/** What both plugins say about the search for a module's last release. */
public final class Releases {
    public static final String OFFLINE = "the build is offline";
    public static final String NO_REPOSITORY =
            "the build has no repository of releases, other than the local Maven one";
    public static final String MAY_BE_STALE = "The build is offline, so there may be a later release to compare with.";

    private Releases() {}

    /** The message for a search that could not ask everywhere. */
    public static String unknown(String reason) {
        return "cannot tell which release to compare with: " + reason
                + "\nMake the releases reachable, name one with `oldVersion`, or set `skip`.";
    }

    /** A reason, if one of these repositories is a folder that is not there. Build tools take that for an empty one. */
    public static Optional<String> absentFolder(Collection<String> urls) {
        return urls.stream()
                .filter(Releases::isAbsentFolder)
                .map(url -> "the repository " + url + " does not exist")
                .findFirst();
    }

    public static boolean isAbsentFolder(String url) {
        return url.startsWith("file:") && !folder(url).isDirectory();
    }

    /** Maven also takes a URL that is only a path after {@code file:}, with no escapes. */
    private static File folder(String url) {
        try {
            return new File(new URI(url));
        } catch (URISyntaxException | IllegalArgumentException notStrict) {
            return new File(url.replaceFirst("^file:(//(localhost)?)?", ""));
        }
    }
}
