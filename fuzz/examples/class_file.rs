#![no_main]

jdpi_fuzz::fuzz!(jdpi::fuzz::CLASS_FILE);
