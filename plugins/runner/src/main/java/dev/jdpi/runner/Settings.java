package dev.jdpi.runner;

import java.io.File;
import java.util.ArrayList;
import java.util.List;

/** What a build can set for one module, as docs/guide/plugins.md lists it. Null leaves a choice to jdpi or to jdpi.yaml. */
public class Settings {
    private boolean skip;
    private String failOn;
    private String failOnLeaks;
    private File baseline;
    private List<Object> specs = new ArrayList<>();
    private List<String> excludes = new ArrayList<>();
    private boolean includeTests;
    private boolean discover = true;
    private File executable;
    private File jdk;
    private String docFormat;
    private String oldVersion;

    public boolean isSkip() { return skip; }
    public void setSkip(boolean skip) { this.skip = skip; }

    public String getFailOn() { return failOn; }
    public void setFailOn(String failOn) { this.failOn = failOn; }

    public String getFailOnLeaks() { return failOnLeaks; }
    public void setFailOnLeaks(String failOnLeaks) { this.failOnLeaks = failOnLeaks; }

    public File getBaseline() { return baseline; }
    public void setBaseline(File baseline) { this.baseline = baseline; }

    /** Files, their paths, or names of bundled specs. */
    public List<Object> getSpecs() { return specs; }
    public void setSpecs(List<Object> specs) { this.specs = new ArrayList<>(specs); }

    public List<String> getExcludes() { return excludes; }
    public void setExcludes(List<String> excludes) { this.excludes = new ArrayList<>(excludes); }

    public boolean isIncludeTests() { return includeTests; }
    public void setIncludeTests(boolean includeTests) { this.includeTests = includeTests; }

    public boolean isDiscover() { return discover; }
    public void setDiscover(boolean discover) { this.discover = discover; }

    public File getExecutable() { return executable; }
    public void setExecutable(File executable) { this.executable = executable; }

    public File getJdk() { return jdk; }
    public void setJdk(File jdk) { this.jdk = jdk; }

    public String getDocFormat() { return docFormat; }
    public void setDocFormat(String docFormat) { this.docFormat = docFormat; }

    public String getOldVersion() { return oldVersion; }
    public void setOldVersion(String oldVersion) { this.oldVersion = oldVersion; }
}
