package cell

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// instantLayouts are those of ISO 8601. The seconds may have a fraction.
var instantLayouts = []string{
	time.DateOnly, "2006-01-02 15:04", time.DateTime, "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z0700",
}

// duration fits a time of day, and a duration as Python and pandas print it: 3 days 01:30:00.
var duration = regexp.MustCompile(`^(?:(-?\d+) days?,? ?)?(?:\+?(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?)?$`)

// Days reads a date as the days since 1970 began, in UTC, and a duration or a time of day as its length in days.
func Days(text string) (float64, bool) {
	for _, layout := range instantLayouts {
		if instant, err := time.Parse(layout, strings.Replace(text, "T", " ", 1)); err == nil {
			return DaysOf(instant), true
		}
	}
	parts := duration.FindStringSubmatch(text)
	if parts == nil || text == "" {
		return 0, false
	}
	seconds := 0.0
	for i, unit := range []float64{secondsPerDay, 60 * 60, 60, 1} {
		count, _ := strconv.ParseFloat(parts[i+1], 64) // A part that is absent counts as 0.
		seconds += count * unit
	}
	return seconds / secondsPerDay, true
}

// DaysOf returns the days from the start of 1970 to an instant.
func DaysOf(instant time.Time) float64 {
	return (float64(instant.Unix()) + float64(instant.Nanosecond())/1e9) / secondsPerDay
}
