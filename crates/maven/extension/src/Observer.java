package jdpi.maven;

import java.io.File;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.eclipse.aether.AbstractRepositoryListener;
import org.eclipse.aether.RepositoryEvent;
import org.eclipse.aether.artifact.Artifact;

/** Records what a resolution rests on, so that jdpi knows how long it holds. Maven may call it from several threads. */
final class Observer extends AbstractRepositoryListener {
    private final Set<File> read = new LinkedHashSet<>();
    private final Set<String> withoutPom = new LinkedHashSet<>();
    private boolean mayChange;

    synchronized void read(File file) {
        if (file != null) {
            read.add(file);
        }
    }

    synchronized void describe(Map<String, Object> answer) {
        answer.put("read", read);
        answer.put("withoutPom", withoutPom);
        answer.put("mayChange", mayChange);
    }

    @Override
    public synchronized void artifactResolved(RepositoryEvent event) {
        read(event.getFile());
        mayChange |= event.getArtifact().isSnapshot();
    }

    /** Metadata lists versions. It is read for a range, a snapshot, {@code LATEST} and {@code RELEASE}. */
    @Override
    public synchronized void metadataResolved(RepositoryEvent event) {
        mayChange = true;
    }

    @Override
    public synchronized void artifactDescriptorMissing(RepositoryEvent event) {
        Artifact artifact = event.getArtifact();
        withoutPom.add(String.join(":", artifact.getGroupId(), artifact.getArtifactId(), artifact.getVersion()));
    }

    @Override
    public void artifactDescriptorInvalid(RepositoryEvent event) {
        artifactDescriptorMissing(event);
    }
}
