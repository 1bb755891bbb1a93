package jdpi.maven;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.eclipse.aether.RepositorySystemSession;
import org.eclipse.aether.repository.RemoteRepository;
import org.eclipse.aether.resolution.ArtifactResolutionException;
import org.eclipse.aether.resolution.ArtifactResult;
import org.eclipse.aether.transfer.ArtifactNotFoundException;
import org.eclipse.aether.transfer.ArtifactTransferException;
import org.eclipse.aether.transfer.RepositoryOfflineException;

/** What could not be resolved, and what each repository said. URLs keep their passwords here; jdpi hides them. */
final class Failure {
    private Failure() {}

    static Map<String, Object> describe(
            Exception error, RepositorySystemSession session, List<RemoteRepository> configured) {
        Map<String, Object> failure = Json.object("local", session.getLocalRepository().getBasedir());
        ArtifactResult unresolved = unresolved(error);
        if (unresolved == null) {
            failure.put("cause", message(error));
        } else {
            failure.put("artifact", unresolved.getRequest().getArtifact());
        }
        List<Object> attempts = new ArrayList<>();
        List<RemoteRepository> searched = unresolved == null ? configured : unresolved.getRequest().getRepositories();
        for (RemoteRepository repository : searched) {
            Map<String, Object> attempt = Json.object("id", repository.getId());
            attempt.put("url", repository.getUrl());
            if (unresolved != null) {
                attempt.put("outcome", outcome(unresolved, repository));
            }
            attempts.add(attempt);
        }
        failure.put("attempts", attempts);
        return failure;
    }

    /** Null if the failure is not that of one file, as when a range matches no version. */
    private static ArtifactResult unresolved(Throwable error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof ArtifactResolutionException) {
                for (ArtifactResult result : ((ArtifactResolutionException) cause).getResults()) {
                    if (!result.isResolved()) {
                        return result;
                    }
                }
            }
        }
        return null;
    }

    private static Object outcome(ArtifactResult result, RemoteRepository repository) {
        if (!repository.getPolicy(result.getRequest().getArtifact().isSnapshot()).isEnabled()) {
            return "disabled";
        }
        for (Exception error : result.getExceptions()) {
            if (!(error instanceof ArtifactTransferException)) {
                continue;
            }
            RemoteRepository asked = ((ArtifactTransferException) error).getRepository();
            if (asked == null || !asked.getId().equals(repository.getId())) {
                continue;
            }
            if (rootCause(error) instanceof RepositoryOfflineException) {
                return "offline";
            }
            return error instanceof ArtifactNotFoundException ? "absent" : Json.object("error", message(error));
        }
        return "absent";
    }

    private static Throwable rootCause(Throwable error) {
        return error.getCause() == null ? error : rootCause(error.getCause());
    }

    /** The innermost message, since the outer ones only repeat the request. */
    private static String message(Throwable error) {
        String message = error.toString();
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            message = cause.getMessage() == null ? message : cause.getMessage();
        }
        return message;
    }
}
