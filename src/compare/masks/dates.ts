// The spellings that `--mask time` and `--mask date` find. Every repetition is bounded, so matching takes linear time.
const r = String.raw;

const WEEKDAY = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)';
const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)';
const DAY = r`(?:[12]\d|3[01]|0?[1-9])`;
const HOUR = r`(?:[01]\d|2[0-3])`;
/** After a comma, only the fractions of Python's logging and of `date -Ins`: other digits may be the next field. */
const FRACTION = r`(?:\.\d{1,12}|,\d{3}(?=[ \]])|,\d{9}(?=[-+Z]))`;
const CLOCK = r`${HOUR}:[0-5]\d(?::(?:[0-5]\d|60)${FRACTION}?)?(?: [AP]M)?`;
const OFFSET = r`[-+](?:0\d|1[0-4]):?(?:00|30|45)`;
/** Any other capitals after a time are more likely a word, such as INFO. */
const ZONE_NAME = '(?:UTC?|GMT|[ECMP][SD]T|[CEW]ES?T|[BIJKH]ST|MSK|(?:A[ECWK]|NZ)[SD]T)';
const ZONE = r`(?:Z| ?${OFFSET}(?: ${ZONE_NAME}| \(${ZONE_NAME}\))?|[-+](?:0\d|1[0-4])| ${ZONE_NAME})`;
const ANY_ZONE = r`(?:[A-Z]{2,5}|[-+]\d\d(?:\d\d)?)`;
export const TIMES = [
  // ISO 8601, `ls --full-time` and `git log --date=iso`.
  r`\d{4}-(?:0[1-9]|1[0-2])-${DAY}[T ]${CLOCK}${ZONE}?`,
  r`\d{4}(?:0[1-9]|1[0-2])[0-3]\dT${HOUR}[0-5]\d[0-5]\d(?:\.\d{1,12})?${ZONE}?`,
  // RFC 2822, HTTP, cookies, and `date` in many English locales.
  r`(?:${WEEKDAY}(?:,|[a-z]{3,6},)? {1,2})?${DAY}[ -]${MONTH}[ -]\d\d(?:\d\d)? ${CLOCK}${ZONE}?`,
  // `date`, asctime and `git log`.
  r`${WEEKDAY} (?:${MONTH} {1,2}${DAY}| ?${DAY} ${MONTH}) ${CLOCK}(?: ${ANY_ZONE})? \d{4}(?: ${OFFSET})?`,
];

const YEAR = r`(?:19|20)\d\d`;
const MM = '(?:0[1-9]|1[0-2])';
const DD = r`(?:0[1-9]|[12]\d|3[01])`;
const M = '(?:1[0-2]|0?[1-9])';
const NTH = `${DAY}(?:st|nd|rd|th)?`;
const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const MONTH_NAME = r`(?:${MONTHS.join('|')}|(?:Sept|${MONTH}|${MONTH.toUpperCase()})\.?)`;
const WEEKDAY_NAME = `(?:(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day|${WEEKDAY}),? {1,2}`;

/** Newer locale data puts a narrow no-break space before AM and PM. */
const ANY_CLOCK = r`(?:${HOUR}|\d):[0-5]\d(?::(?:[0-5]\d|60)${FRACTION}?)?(?:(?: |\xe2\x80\xaf)?(?:[AP]M|[ap]m))?`;
/** The first is how JavaScript writes a zone. */
const CLOCK_AND_ZONE = r`${ANY_CLOCK}(?: GMT${OFFSET}(?: \([A-Za-z ]{1,50}\))?|${ZONE})?(?!:[\d<])`;
const AT_CLOCK = `(?:[T_]|,? {1,2}| at | - )${CLOCK_AND_ZONE}`;

/** Three numbers that are not part of a longer row of them, such as an IP address. */
const alone = (mark: string, date: string): string => r`(?<![\d>]${mark})(?:${date})(?!${mark}[\d<])`;

/** These are dates with or without a time. */
const WHOLE_DATES = [
  `${YEAR}-(?:${MM}|${MONTH})-${DD}`,
  `${YEAR}/${M}/${DAY}`,
  alone('/', r`(?:${M}/${DAY}|${DAY}/${M})/${YEAR}|(?:${MM}/${DD}|${DD}/${MM})/\d\d`),
  alone('-', `(?:${MM}-${DD}|${DD}-${MM})-${YEAR}`),
  alone(r`\.`, r`(?<![Vv]ersion:? )${DD}\.${MM}\.${YEAR}`),
  r`${DAY}-${MONTH_NAME}-(?:${YEAR}|\d\d)`,
  `${DAY}/${MONTH}/${YEAR}`,
  r`${NTH}(?:\.| of)? ${MONTH_NAME},? {1,2}${YEAR}`,
  `${MONTH_NAME} {1,2}${NTH},? {1,2}${YEAR}`,
];
const WITHOUT_YEAR = `(?:${MONTH_NAME} {1,2}${NTH}|${NTH} ${MONTH_NAME})`;
/** Without a time, these may as well be a version, a ratio or a count: `1.2.2024`, `1/2/24`, `May 5`. */
const PARTIAL_DATES = [
  alone(r`\.`, r`${DAY}\.${M}\.(?:${YEAR}|\d\d)|${YEAR}\.${MM}\.${DD}`),
  alone('/', r`(?:${M}/${DAY}|${DAY}/${M})/\d\d`),
  WITHOUT_YEAR,
];

/** All that TIMES has, and more. Where two spellings start alike, the longer one comes first. */
export const DATES = [
  // `date`, asctime and OpenSSL put the year after the time.
  r`(?:${WEEKDAY_NAME})?${WITHOUT_YEAR} (?=\d\d:\d\d:)${CLOCK}(?: ${ANY_ZONE})? ${YEAR}${ZONE}?`,
  // Apache's access log, and a time in a file's name.
  `${DAY}/${MONTH}/${YEAR}:${CLOCK_AND_ZONE}`,
  r`${YEAR}-${MM}-${DD}[T_]${HOUR}-[0-5]\d-[0-5]\d(?:\.\d{1,12})?Z?`,
  `(?:${WEEKDAY_NAME})?(?:${WHOLE_DATES.join('|')})${AT_CLOCK}`,
  r`(?:${TIMES.join('|')})(?!:[\d<])`,
  `(?:${WEEKDAY_NAME})?(?:(?:${PARTIAL_DATES.join('|')})${AT_CLOCK}|${WHOLE_DATES.join('|')})`,
  `${WEEKDAY_NAME}${WITHOUT_YEAR}`,
];

/** Whether a match of DATES has a time of day. */
export const hasClock = (date: string): boolean => /\d:\d|\d[T_]\d/.test(date);

/** Matches the start of those matches of DATES that are of the day which `date` has in UTC. */
export function spellingsOfDay(date: Date): string {
  const [day, month] = [`0?${date.getUTCDate()}`, `0?${date.getUTCMonth() + 1}`];
  const year = `(?:${date.getUTCFullYear()}|${String(date.getUTCFullYear()).slice(2)})`;
  const name = r`${MONTHS[date.getUTCMonth()]?.slice(0, 3)}[a-z]*\.?`;
  const named = r`(?:${day}(?:[a-z]{2})?(?:\.| of)?[ /-]${name}|${name} +${day}(?:[a-z]{2})?)`;
  const spellings = [
    `${date.getUTCFullYear()}[-/.]?(?:${month}|${name})[-/.]?${day}`,
    `(?:${day}[-/.]${month}|${month}[-/]${day})[-/.]${year}`,
    r`${named}[-/, ]+${year}(?!:\d\d(?: |$))`,
    // The year comes after the time, or is left out.
    r`${named}(?:$|,? +(?:at )?\d\d?:(?!.* (?!${year})${YEAR}))`,
  ];
  return r`^(?:${WEEKDAY_NAME})?(?:${spellings.join('|')})(?:(?<=:)|(?!\d))`;
}
