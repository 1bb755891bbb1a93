<!-- The project that jdpi runs Maven on. It binds no plugin to `validate`, so nothing is downloaded for it. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>dev.jdpi</groupId>
  <artifactId>jdpi-inputs</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
</project>
