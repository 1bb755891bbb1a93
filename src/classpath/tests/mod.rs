mod jdk;
