import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

const SAMPLE_SIZE = 4096;

const BEGINNINGS = [
  /^\{\n {2}"version": \d+,\n {2}"summary": \{\n/,
  /^<\?xml [^>]*>\n<testsuites name="cmdtest"/,
  /^TAP version 13\n/,
  /^## \d+\/\d+ tests OK, /,
  /^<!doctype html>\n.*<title>[^<]*\d+\/\d+ tests OK, /s,
];
/** The console's and GitHub's reports end with the summary line, or with --timings. */
const ENDING = /(?:^|\n)\d+\/\d+ tests OK, \d+ failures?[^\n]*\n(?:Timings \(in seconds\):\n(?: {2}[^\n]*\n)*)?$/;

/** Whether cmdtest wrote this file. One that a mistyped command names may be anything of the user's. */
export function holdsReport(path: string): boolean {
  const fd = openSync(path, 'r');
  try {
    const textAt = (position: number): string => {
      const bytes = Buffer.alloc(SAMPLE_SIZE);
      return bytes.toString('latin1', 0, readSync(fd, bytes, 0, SAMPLE_SIZE, position));
    };
    const head = textAt(0);
    return (
      BEGINNINGS.some((each) => each.test(head)) || ENDING.test(textAt(Math.max(0, fstatSync(fd).size - SAMPLE_SIZE)))
    );
  } finally {
    closeSync(fd);
  }
}
