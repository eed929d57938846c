// Clocks, time arithmetic and time as text.

#ifndef MK_LE_CLOCK_H
#define MK_LE_CLOCK_H

typedef struct {
    time_t sec;
    long usec;
} le_clk_Time_t;

/// Time since some fixed moment. It never jumps, and runs on during suspend.
le_clk_Time_t le_clk_GetRelativeTime(void);
/// Time since 1970, UTC.
le_clk_Time_t le_clk_GetAbsoluteTime(void);

le_clk_Time_t le_clk_Add(le_clk_Time_t a, le_clk_Time_t b);
le_clk_Time_t le_clk_Sub(le_clk_Time_t a, le_clk_Time_t b);
le_clk_Time_t le_clk_Multiply(le_clk_Time_t time, int factor);
bool le_clk_GreaterThan(le_clk_Time_t a, le_clk_Time_t b);
bool le_clk_Equal(le_clk_Time_t a, le_clk_Time_t b);

#define LE_CLK_STRING_FORMAT_DATE "%x"
#define LE_CLK_STRING_FORMAT_TIME "%X"
#define LE_CLK_STRING_FORMAT_DATE_TIME "%c"

// Formats are strftime's, plus %J for milliseconds and %K for microseconds. `length` may be NULL.
// Text that does not fit gives LE_OVERFLOW and a length of 0.
le_result_t le_clk_GetUTCDateTimeString(const char* format, char* text, size_t size, size_t* length);
le_result_t le_clk_GetLocalDateTimeString(const char* format, char* text, size_t size, size_t* length);
le_result_t le_clk_ConvertToUTCString(le_clk_Time_t time, const char* format, char* text, size_t size,
                                      size_t* length);
le_result_t le_clk_ConvertToLocalTimeString(le_clk_Time_t time, const char* format, char* text, size_t size,
                                            size_t* length);

/// Reads UTC text with a strptime format; LE_FAULT if they do not match.
le_result_t le_clk_ConvertToTime(const char* format, const char* text, le_clk_Time_t* time);

// The clock is the host's, so a valid time gets LE_NOT_PERMITTED, as in a sandboxed app.
le_result_t le_clk_SetAbsoluteTime(le_clk_Time_t time);
le_result_t le_clk_SetUTCDateTimeString(const char* format, const char* text);
/// Gives LE_UNSUPPORTED.
le_result_t le_clk_SetTimezoneFile(int32_t offsetSeconds, uint8_t daylightHours);

#endif
