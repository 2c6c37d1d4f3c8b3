import { shellQuote } from '../../text/shell.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { pythonRegex } from '../python-regex.ts';
import { command, operand, splitWords } from '../shell.ts';
import { compilePattern, unescape, type SubplotBinding } from './patterns.ts';

/** Generates the sh code for a step from its captures, in order. */
type Code = (...captures: string[]) => string;

export interface BuiltIn extends SubplotBinding {
  /** The bindings file that has it in Subplot, such as lib/files.yaml. */
  readonly library: string;
  readonly code: Code;
}

const embedded = (name: string): string => `"$STEP_FILES"/${shellQuote(name)}`;
const words = (line: string): string => command(...splitWords(line));
const withPath =
  (call: string): Code =>
  (path) =>
    `${call} ${shellQuote(operand(path))}`;

/** Quotes a path that a step writes or removes, which must be inside the scenario's directory. */
function confinedPath(path: string): string {
  if (!path.startsWith('/') && !path.split('/').includes('..')) return shellQuote(operand(path));
  throw new UserError(`${path} is outside the scenario's directory`);
}

const install = (path: string, name = path): string => `write_file ${confinedPath(path)} <${embedded(name)}`;
const installExecutable = (path: string, name = path): string =>
  `${install(path, name)}\nchmod +x ${confinedPath(path)}`;

/** Quotes a text for printf's %b, which restores the control characters that a line of a script can't hold. */
function printable(escaped: string): string {
  const spell = (character: string): string =>
    ({ '\\': '\\\\', '\n': '\\n', '\t': '\\t' })[character] ??
    `\\0${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return shellQuote(unescape(escaped).replace(/[\\\0-\x1f]/g, spell));
}

function matching(regex: string, check: string): string {
  pythonRegex(regex);
  return `${command('text', regex)} | ${check}`;
}

function touchAt(path: string, time: string): string {
  const [, digits, seconds] = /^(\d{4}-\d\d-\d\d \d\d:\d\d):(\d\d)$/.exec(time) ?? [];
  if (digits === undefined) throw new UserError(`"${time}" is not a time such as 1979-12-12 12:00:00`);
  return `TZ=UTC touch -t ${digits.replace(/\D/g, '')}.${seconds} ${confinedPath(path)}`;
}

const setVariable: Code = (name, value) => command('set_variable', variable(name), value);

function variable(name: string): string {
  if (/^[a-zA-Z_]\w*$/.test(name)) return name;
  throw new UserError(`"${name}" cannot be the name of a variable`);
}

function streamSteps(stream: string, anchors: string): Record<string, Code> {
  const compares =
    (verb: string): Code =>
    (text) =>
      `printf %b ${printable(text)} | check_${stream} ${verb}`;
  return {
    [`then ${stream} is exactly "{text:text}"`]: compares('is'),
    [`then ${stream} isn't exactly "{text:text}"`]: compares('not is'),
    [`then ${stream} is empty`]: () => `check_${stream} is </dev/null`,
    [`then ${stream} contains "{text:text}"`]: compares('contains'),
    [`then ${stream} doesn't contain "{text:text}"`]: compares('not contains'),
    [`then ${stream} matches regex {regex:text}`]: (regex) => matching(regex, `check_${stream} matches${anchors}`),
    [`then ${stream} doesn't match regex {regex:text}`]: (regex) =>
      matching(regex, `check_${stream} not matches${anchors}`),
  };
}

const RUNCMD: Record<string, Code> = {
  'given helper script {script:file} for runcmd': installExecutable,
  'given srcdir is in the PATH': () => 'prepend_to_path "$SRCDIR"',
  'given (?:the )?environment (?:variable )?(?P<name>[^\\s=]+)=(?P<value>.*)': setVariable,
  'given (?:the )?unset environment (?:variable )?(?P<name>[^\\s=]+)': (name) => `unset_variable ${variable(name)}`,
  'when I set environment variable {name} to {value:text}': setVariable,
  'when I redirect stdin from {file}': withPath('stdin_from'),
  'when I send exactly "{text:text}" to stdin': (text) => `stdin_is ${printable(text)}`,
  'when I run {command:text}': (line) => `run ${words(line)}`,
  'when I try to run {command:text}': (line) => `try_to_run ${words(line)}`,
  'when I run, in {directory}, {command:text}': (path, line) => `${withPath('within')(path)} run ${words(line)}`,
  'when I try to run, in {directory}, {command:text}': (path, line) =>
    `${withPath('within')(path)} try_to_run ${words(line)}`,
  'then I can run {command:text}': (line) => `run ${words(line)}`,
  'then exit code is {code:int}': (code) => `exit_code_is ${code}`,
  'then exit code is not {code:int}': (code) => `exit_code_is_not ${code}`,
  'then command is successful': () => 'exit_code_is 0',
  'then command succeeds': () => 'exit_code_is 0',
  'then command fails': () => 'exit_code_is_not 0',
};

const checkFile = withPath('check_file');

function comparisons(same: string, files: string, source: (name: string) => string): Record<string, Code> {
  return {
    [`then ${files} ${same}`]: (path, other) => `${checkFile(path)} is <${source(other)}`,
    [`then ${files} are different`]: (path, other) => `${checkFile(path)} not is <${source(other)}`,
  };
}

const FILES: Record<string, Code> = {
  'given file {embedded:file}': install,
  'given file {name} from {embedded:file}': install,
  'given executable file {embedded:file}': installExecutable,
  'given executable file {name} from {embedded:file}': installExecutable,
  'given file {name} has modification time {time:text}': touchAt,
  'given a directory {path}': (path) => `mkdir -p ${confinedPath(path)}`,
  'given directory {path}': (path) => `mkdir -p ${confinedPath(path)}`,
  'when I remove empty directory {path}': (path) => `rmdir ${confinedPath(path)}`,
  'when I create directory {path}': (path) => `mkdir -p ${confinedPath(path)}`,
  'when I remove directory {path}': (path) => `is_directory ${confinedPath(path)}\nrm -rf ${confinedPath(path)}`,
  'when I remove file {name}': (path) => `rm ${confinedPath(path)}`,
  'when I write "{text:text}" to file {name}': (text, path) =>
    `${command('text', text)} | write_file ${confinedPath(path)}`,
  'when I touch file {name}': (path) => `touch ${confinedPath(path)}`,
  'when I remember metadata for file {name}': withPath('remember_metadata'),
  'then file {name} exists': withPath('is_present'),
  'then file {name} does not exist': withPath('is_absent'),
  'then only files {names:text} exist': (names) =>
    command('only_these_exist', ...names.split(/[\s,]+/).filter(Boolean)),
  'then directory {path} exists': withPath('is_directory'),
  'then directory {path} does not exist': withPath('is_no_directory'),
  'then directory {path} is empty': withPath('is_empty_directory'),
  'then directory {path} is not empty': withPath('is_filled_directory'),
  'then file {name} contains "{text:text}"': (path, text) =>
    `printf %b ${printable(text)} | ${checkFile(path)} contains`,
  'then file {name} doesn\'t contain "{text:text}"': (path, text) =>
    `printf %b ${printable(text)} | ${checkFile(path)} not contains`,
  'then file {name} matches regex /{regex:text}/': (path, regex) => matching(regex, `${checkFile(path)} matches`),
  'then file {name} matches regex "{regex:text}"': (path, regex) => matching(regex, `${checkFile(path)} matches`),
  ...comparisons('match', 'files {name} and {other}', shellQuote),
  ...comparisons('are identical', 'files {name} and {other} on disk', shellQuote),
  ...comparisons('match', 'file {name} and embedded file {embedded:file}', embedded),
  ...comparisons('are identical', 'file {name} on disk and embedded file {embedded:file}', embedded),
  'then file {name} has same metadata as before': (path) => `${withPath('metadata_is')(path)} same`,
  'then file {name} has different metadata from before': (path) => `${withPath('metadata_is')(path)} different`,
  'then file {name} has changed from before': (path) => `${withPath('metadata_is')(path)} different`,
  'then file {name} has a very recent modification time': (path) => `${withPath('check age')(path)} recent`,
  'then file {name} has a very old modification time': (path) => `${withPath('check age')(path)} old`,
};

const DATADIR: Record<string, Code> = {
  'given datadir has at least {bytes:uint}B of space': (bytes) => `check space "$DATADIR" ${bytes}`,
  'given datadir has at least {megabytes:uint}M of space': (megabytes) =>
    `check space "$DATADIR" ${BigInt(megabytes) * BigInt(MIB)}`,
};

/** Escapes a daemon's name, because it becomes part of file names. */
const daemon = (name: string): string =>
  shellQuote(name.replace(/^\.|[%/]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`));

function startDaemon(line: string, name: string, environment = '{}'): string {
  const argv = line.split(/\s+/).filter(Boolean);
  if (argv.length === 0) throw new UserError('the step names no program');
  return `start_daemon ${daemon(name)} ${command(command(...assignments(environment)), ...argv)}`;
}

function assignments(json: string): string[] {
  const message = `the environment must be a JSON object of strings, such as {"NAME": "value"}, not ${json}`;
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch {
    throw new UserError(message);
  }
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed)) throw new UserError(message);
  return Object.entries(parsed).map(([name, value]) => {
    if (typeof value !== 'string' || value.includes('\0')) throw new UserError(message);
    return `${variable(name)}=${value}`;
  });
}

const startOnPort =
  (call: string): Code =>
  (line, name, port, environment) => {
    if (Number(port) < 1 || Number(port) > 65535) throw new UserError(`a port is from 1 to 65535, not ${port}`);
    return `${call} ${port} ${startDaemon(line, name, environment)}`;
  };

const checkDaemon =
  (call: string): Code =>
  (name, text) =>
    `printf %b ${printable(text)} | check_daemon ${daemon(name)} ${call}`;

const START = 'when I start "{command:text}" as a background process as {name}';
const TRY_TO_START = 'when I try to start "{command:text}" as {name}, on port {port:uint}';

const DAEMON: Record<string, Code> = {
  'given a daemon helper shell script {script:file}': installExecutable,
  'given there is no "{pattern:text}" process': (pattern) => command('no_such_process', pattern),
  [START]: startDaemon,
  [`${START}, with environment {json:text}`]: startDaemon,
  [`${START}, on port {port:uint}`]: startOnPort('on_port'),
  [`${START}, on port {port:uint}, with environment {json:text}`]: startOnPort('on_port'),
  [TRY_TO_START]: startOnPort('try_on_port'),
  [`${TRY_TO_START}, with environment {json:text}`]: startOnPort('try_on_port'),
  'when I stop background process {name}': (name) => `stop_daemon ${daemon(name)}`,
  'when daemon {name} has produced output': (name) => `await_output ${daemon(name)}`,
  'then a process "{pattern:text}" is running': (pattern) => command('process_exists', pattern),
  'then there is no "{pattern:text}" process': (pattern) => command('no_such_process', pattern),
  'then starting daemon fails with "{message:text}"': (message) => command('start_failed_with', message),
  'then starting the daemon succeeds': () => 'start_succeeded',
  'then daemon {name} stdout is "{text:text}"': checkDaemon('stdout is'),
  'then daemon {name} stdout contains "{text:text}"': checkDaemon('stdout contains'),
  'then daemon {name} stdout doesn\'t contain "{text:text}"': checkDaemon('stdout not contains'),
  'then daemon {name} stderr is "{text:text}"': checkDaemon('stderr is'),
};

/** The steps of Subplot's libraries. In their Rust form, `^` and `$` match at each line of an output. */
export function builtInBindings(anchorsEachLine: boolean): BuiltIn[] {
  const anchors = anchorsEachLine ? ' multiline' : '';
  const libraries = {
    'lib/runcmd.yaml': { ...RUNCMD, ...streamSteps('stdout', anchors), ...streamSteps('stderr', anchors) },
    'lib/files.yaml': FILES,
    'lib/datadir.yaml': DATADIR,
    'lib/daemon.yaml': DAEMON,
  };
  return Object.entries(libraries).flatMap(([library, steps]) =>
    Object.entries(steps).map(([form, code]) => {
      const [, kind = '', pattern = ''] = /^(\w+) (.*)/.exec(form) ?? [];
      const compiled = compilePattern(pattern, {
        isRegex: pattern.includes('(?P<'),
        isCaseSensitive: false,
        types: new Map(),
      });
      return { kind: kind.toUpperCase(), pattern, location: undefined, library, code, ...compiled };
    }),
  );
}
