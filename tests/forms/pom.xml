<?xml version="1.0" encoding="UTF-8"?>
<!-- The large tools of the ignored tests in tests/it/forms, which fetch them. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>dev.jdpi</groupId>
  <artifactId>forms</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.jetbrains.kotlin</groupId><artifactId>kotlin-compiler-embeddable</artifactId><version>2.2.21</version>
    </dependency>
    <dependency>
      <groupId>org.scala-lang</groupId><artifactId>scala-compiler</artifactId><version>2.13.18</version>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId><artifactId>spring-boot-loader-tools</artifactId><version>3.5.16</version>
    </dependency>
  </dependencies>
  <build>
    <plugins>
      <plugin><artifactId>maven-dependency-plugin</artifactId><version>3.6.1</version></plugin>
    </plugins>
  </build>
</project>
