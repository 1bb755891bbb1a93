#![no_main]

jdpi_fuzz::fuzz!(jdpi::fuzz::DPI);
