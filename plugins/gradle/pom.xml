<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.jdpi</groupId>
    <artifactId>jdpi-plugins</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>jdpi-gradle-plugin</artifactId>
  <description>The Gradle plugin dev.jdpi.</description>

  <dependencies>
    <dependency>
      <groupId>dev.jdpi</groupId>
      <artifactId>jdpi-runner</artifactId>
      <version>${project.version}</version>
    </dependency>
    <!-- The lint rejects what this late API deprecates, and the tests run on 4.4, so the plugin uses what both have. -->
    <dependency>
      <groupId>dev.gradleplugins</groupId>
      <artifactId>gradle-api</artifactId>
      <version>8.11.1</version>
      <scope>provided</scope>
      <exclusions>
        <exclusion>
          <groupId>org.codehaus.groovy</groupId>
          <artifactId>groovy-all</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.jetbrains.kotlin</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>com.google.code.findbugs</groupId>
      <artifactId>jsr305</artifactId>
      <version>3.0.2</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
