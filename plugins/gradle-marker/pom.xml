<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.jdpi</groupId>
    <artifactId>jdpi-plugins</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>dev.jdpi.gradle.plugin</artifactId>
  <packaging>pom</packaging>
  <description>Leads Gradle from the id dev.jdpi to the plugin.</description>

  <dependencies>
    <dependency>
      <groupId>dev.jdpi</groupId>
      <artifactId>jdpi-gradle-plugin</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
