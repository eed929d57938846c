# Twenty years of made-up outdoor temperatures, one for each hour.
BEGIN {
    turn = 2 * 3.14159265
    for (hour = 0; hour < 20 * 8760; hour++)
        printf "%d,%.1f\n", hour, 11 - 12 * cos(turn * hour / 8760) - 4 * cos(turn * hour / 24)
}
