extern "C" {
extern int usedByCxx;
int ReadInCxx() { return usedByCxx; }
}
