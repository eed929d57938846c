long Optimised(long (*call)(long)) { return call(1) + VERSION; }
