mod java_base;
