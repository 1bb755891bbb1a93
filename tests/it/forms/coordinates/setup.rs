//! A user whose Maven knows only the repositories that a test makes.

use std::fs;
use std::process::Command;

use super::server::{USER, serve};
use crate::forms::{Desk, archive, classes};
use crate::support::run::jdpi;

/// The folder `remote` has `org.example:shop:1.0`, which depends on `org.example:set:1.0`.
pub(super) struct User {
    pub(super) desk: Desk,
}

impl User {
    pub(super) fn new() -> User {
        let user = User { desk: Desk::new() };
        user.publish("set", "1.0", "", archive(classes("set", "")));
        let unused = ["<scope>test</scope>", "<scope>provided</scope>", "<optional>true</optional>"];
        let unused: String = (1..).zip(unused).map(|(n, how)| dependency(&format!("unused{n}"), "1", how)).collect();
        let dependencies = format!("<dependencies>{}{unused}</dependencies>", dependency("set", "1.0", ""));
        user.publish("shop", "1.0", &dependencies, archive(classes("shop", "")));
        user.desk.write("global.xml", "<settings/>");
        user.mirror(&format!("file://{}", user.desk.path("remote").display()), "");
        user
    }

    pub(super) fn publish(&self, artifact: &str, version: &str, more: &str, jar: Vec<u8>) {
        let name = format!("remote/org/example/{artifact}/{version}/{artifact}-{version}");
        let identity = identity(artifact, version);
        let pom = format!("<project><modelVersion>4.0.0</modelVersion>{identity}{more}</project>");
        self.desk.write(&format!("{name}.pom"), pom);
        self.desk.write(&format!("{name}.jar"), jar);
    }

    /// Writes settings that send every request to this URL.
    pub(super) fn mirror(&self, url: &str, more: &str) {
        let mirror = format!("<mirror><id>company</id><mirrorOf>*</mirrorOf><url>{url}</url></mirror>");
        self.settings(&format!("<settings><mirrors>{mirror}</mirrors>{more}</settings>"));
    }

    pub(super) fn settings(&self, text: &str) {
        self.desk.write("home/.m2/settings.xml", text);
    }

    /// The port of a server for one of the desk's folders.
    pub(super) fn serve(&self, folder: &str) -> u16 {
        serve(self.desk.path(folder))
    }

    pub(super) fn jdpi(&self, arguments: &str) -> Command {
        self.at_home(self.desk.run(jdpi([]), arguments))
    }

    pub(super) fn check(&self, arguments: &str) -> Command {
        self.at_home(self.desk.check(arguments))
    }

    /// Neither the settings nor the local repository of whoever runs the tests count.
    fn at_home(&self, mut command: Command) -> Command {
        let [home, global] = ["home", "global.xml"].map(|path| self.desk.path(path).display().to_string());
        command.env("MAVEN_OPTS", format!("-Duser.home={home} -XX:TieredStopAtLevel=1 -XX:+UseSerialGC"));
        // The repositories have no checksums.
        command.env("MAVEN_ARGS", format!("--global-settings {global} --lax-checksums")).env("MAVEN_SKIP_RC", "1");
        command.env_remove("MAVEN_HOME").env_remove("MAVEN_BASEDIR");
        command
    }

    pub(super) fn remove(&self, folder: &str) {
        fs::remove_dir_all(self.desk.path(folder)).unwrap();
    }
}

pub(super) fn identity(artifact: &str, version: &str) -> String {
    format!("<groupId>org.example</groupId><artifactId>{artifact}</artifactId><version>{version}</version>")
}

pub(super) fn dependency(artifact: &str, version: &str, more: &str) -> String {
    format!("<dependency>{}{more}</dependency>", identity(artifact, version))
}

pub(super) fn login(password: &str) -> String {
    let server = format!("<id>company</id><username>{USER}</username><password>{password}</password>");
    format!("<servers><server>{server}</server></servers>")
}

pub(super) fn without_maven(mut command: Command) -> Command {
    command.env("PATH", "/absent");
    command
}
