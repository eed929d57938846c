// A program that obeys one command on each line of its input, and answers each with one line.
// It is built with VERSION from 1 to 4, and only versions.c differs.

#include "legato.h"

void Say(const char* format, ...) __attribute__((format(printf, 1, 2)));

void SayGoodbye(void);
const char* Greeting(void);
int Write(const char* bytes, size_t count);
double Mix(int a, double b, int64_t c, float d, char e, int64_t f, int g, double h, const char* i, short j, int64_t k, int l);
void ChooseMix(int version);
void Record(int amount);
void SayStats(void);
void* PlaceInStats(void);
void ReadStatsUntil(bool (*isOver)(void));

void StartSleeper(int unused);
void WakeSleeper(int unused);
void StartStranger(int unused);
void StartPipeline(int unused);
void StopPipeline(int unused);
void StartReader(int unused);
void StopReader(int unused);
void TouchFromThread(int unused);
void Fork(int unused);
void JumpOutOfHandler(int unused);
