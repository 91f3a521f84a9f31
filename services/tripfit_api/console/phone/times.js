// Times by the area's clock, whatever zone the phone is set to.

export const MINUTE_MS = 60_000;

/** Return what puts times in words as of now. With no zone, the phone's is used. */
export function timesAt(nowMs, zone) {
  const format = (options) => {
    const formatter = new Intl.DateTimeFormat(undefined, { ...options, timeZone: zone ?? undefined });
    return (time) => formatter.format(new Date(time));
  };
  const hour = format({ hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  const [date, named] = [format({}), format({ weekday: "short", day: "numeric", month: "short" })];
  const day = (time) => (nowMs !== null && date(time) === date(nowMs) ? null : named(time));
  return {
    hour,
    day, // Null for today.
    full: (time) => [day(time), hour(time)].filter(Boolean).join(" "),
    minutesTo: (time) => (nowMs === null ? Infinity : Math.round((Date.parse(time) - nowMs) / MINUTE_MS)),
  };
}
