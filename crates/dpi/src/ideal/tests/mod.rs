mod brute;
mod cases;
mod properties;
