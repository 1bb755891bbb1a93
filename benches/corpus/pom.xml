<?xml version="1.0" encoding="UTF-8"?>
<!-- The pinned JARs that `make corpus` checks. Their own dependencies are left out on purpose. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>dev.jdpi</groupId>
  <artifactId>corpus</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency><groupId>com.google.guava</groupId><artifactId>guava</artifactId><version>33.4.0-jre</version></dependency>
    <dependency><groupId>com.h2database</groupId><artifactId>h2</artifactId><version>2.3.232</version></dependency>
    <dependency><groupId>org.apache.maven</groupId><artifactId>maven-compat</artifactId><version>3.9.9</version></dependency>
    <dependency><groupId>org.apache.maven</groupId><artifactId>maven-core</artifactId><version>3.9.9</version></dependency>
    <dependency><groupId>org.apache.maven</groupId><artifactId>maven-embedder</artifactId><version>3.9.9</version></dependency>
    <dependency><groupId>org.apache.maven</groupId><artifactId>maven-model</artifactId><version>3.9.9</version></dependency>
    <dependency><groupId>org.apache.maven</groupId><artifactId>maven-model-builder</artifactId><version>3.9.9</version></dependency>
    <dependency><groupId>org.jetbrains.kotlin</groupId><artifactId>kotlin-stdlib</artifactId><version>2.2.20</version></dependency>
    <dependency><groupId>org.scala-lang</groupId><artifactId>scala-library</artifactId><version>2.13.16</version></dependency>
  </dependencies>
</project>
