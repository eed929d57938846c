#include "heap.h"

#include <time.h>

#define MICROSECONDS 1000000

static le_clk_Time_t readClock(clockid_t clock) {
    struct timespec now;
    LE_FATAL_IF(clock_gettime(clock, &now) != 0, "Cannot read the clock: %m.");
    return (le_clk_Time_t){now.tv_sec, now.tv_nsec / 1000};
}

le_clk_Time_t le_clk_GetRelativeTime(void) {
    return readClock(CLOCK_BOOTTIME);
}

le_clk_Time_t le_clk_GetAbsoluteTime(void) {
    return readClock(CLOCK_REALTIME);
}

/// Leaves the microseconds in 0 to 999999, also for a time below zero.
static le_clk_Time_t normalize(int64_t sec, int64_t usec) {
    int64_t carry = usec / MICROSECONDS - (usec % MICROSECONDS < 0);
    return (le_clk_Time_t){(time_t)(sec + carry), (long)(usec - carry * MICROSECONDS)};
}

le_clk_Time_t le_clk_Add(le_clk_Time_t a, le_clk_Time_t b) {
    return normalize((int64_t)a.sec + b.sec, (int64_t)a.usec + b.usec);
}

le_clk_Time_t le_clk_Sub(le_clk_Time_t a, le_clk_Time_t b) {
    return normalize((int64_t)a.sec - b.sec, (int64_t)a.usec - b.usec);
}

le_clk_Time_t le_clk_Multiply(le_clk_Time_t time, int factor) {
    return normalize((int64_t)time.sec * factor, (int64_t)time.usec * factor);
}

bool le_clk_GreaterThan(le_clk_Time_t a, le_clk_Time_t b) {
    return a.sec == b.sec ? a.usec > b.usec : a.sec > b.sec;
}

bool le_clk_Equal(le_clk_Time_t a, le_clk_Time_t b) {
    return a.sec == b.sec && a.usec == b.usec;
}

/// The format with the digits of %J and %K filled in, since strftime knows neither.
static char* withFractions(const char* format, long usec) {
    unsigned fraction = (unsigned long)usec % MICROSECONDS;
    char* result = heap_Alloc(3 * strlen(format) + 1);
    char* end = result;
    while (*format) {
        bool isConversion = format[0] == '%' && format[1] != '\0';
        if (isConversion && format[1] == 'J') {
            end += sprintf(end, "%03u", fraction / 1000);
        } else if (isConversion && format[1] == 'K') {
            end += sprintf(end, "%06u", fraction);
        } else {
            end = mempcpy(end, format, isConversion ? 2 : 1);
        }
        format += isConversion ? 2 : 1;
    }
    return result;
}

typedef struct tm* (*Calendar)(const time_t* time, struct tm* fields);

static le_result_t toText(Calendar calendar, le_clk_Time_t time, const char* format, char* text, size_t size,
                          size_t* length) {
    struct tm fields;
    char* fullFormat = withFractions(format, time.usec);
    size_t written = calendar(&time.sec, &fields) ? strftime(text, size, fullFormat, &fields) : 0;
    free(fullFormat);
    if (length) *length = written;
    return written > 0 || (*format == '\0' && size > 0) ? LE_OK : LE_OVERFLOW;
}

le_result_t le_clk_ConvertToUTCString(le_clk_Time_t time, const char* format, char* text, size_t size,
                                      size_t* length) {
    return toText(gmtime_r, time, format, text, size, length);
}

le_result_t le_clk_ConvertToLocalTimeString(le_clk_Time_t time, const char* format, char* text, size_t size,
                                            size_t* length) {
    tzset();
    return toText(localtime_r, time, format, text, size, length);
}

le_result_t le_clk_GetUTCDateTimeString(const char* format, char* text, size_t size, size_t* length) {
    return le_clk_ConvertToUTCString(le_clk_GetAbsoluteTime(), format, text, size, length);
}

le_result_t le_clk_GetLocalDateTimeString(const char* format, char* text, size_t size, size_t* length) {
    return le_clk_ConvertToLocalTimeString(le_clk_GetAbsoluteTime(), format, text, size, length);
}

le_result_t le_clk_ConvertToTime(const char* format, const char* text, le_clk_Time_t* time) {
    if (!format || !text || !time) return LE_BAD_PARAMETER;
    struct tm fields = {.tm_mday = 1, .tm_year = 70};
    if (!strptime(text, format, &fields)) return LE_FAULT;
    *time = (le_clk_Time_t){timegm(&fields), 0};
    return LE_OK;
}

le_result_t le_clk_SetAbsoluteTime(le_clk_Time_t time) {
    bool isValid = time.sec >= 0 && time.usec >= 0 && time.usec < MICROSECONDS;
    return isValid ? LE_NOT_PERMITTED : LE_BAD_PARAMETER;
}

le_result_t le_clk_SetUTCDateTimeString(const char* format, const char* text) {
    le_clk_Time_t time;
    le_result_t result = le_clk_ConvertToTime(format, text, &time);
    return result == LE_OK ? le_clk_SetAbsoluteTime(time) : result;
}

le_result_t le_clk_SetTimezoneFile(int32_t offsetSeconds, uint8_t daylightHours) {
    LE_UNUSED(offsetSeconds);
    LE_UNUSED(daylightHours);
    return LE_UNSUPPORTED;
}
