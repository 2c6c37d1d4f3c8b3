import { expect, test } from 'vitest';
import { expectAsTitled, fence, reportOf, runDoc, cmdtestDoc, subplotScenario } from '../support/documents.ts';
import { needs, sandbox } from '../support/sandbox.ts';

const project = (steps, bindings, python) => ({
  'a.md': `---\ntemplate: python\nbindings: b.yaml\nfunctions: [f.py, lib/daemon.py]\n...\n${steps}`,
  'b.yaml': bindings,
  'f.py': python,
});

const LIBRARY = String.raw`
def check(function, good, bad):
    function(None, *good)
    try: function(None, *bad)
    except (AssertionError, OSError): return
    raise AssertionError(f"{function} took {bad}")

def library(ctx):
    assert_eq(runcmd_get_argv(ctx), ["echo", "a b"])
    runcmd_step(ctx, "sh", "-c 'cat; printf e >&2'")
    assert_eq(runcmd_get_argv(ctx)[0], "sh")
    for stream, text in (("stdout", "o"), ("stderr", "e")):
        for yes, no in (("is", "isnt"), ("contains", "doesnt_contain"), ("matches_regex", "doesnt_match_regex")):
            check(globals()[f"runcmd_{stream}_{yes}"], [text], ["x"])
            check(globals()[f"runcmd_{stream}_{no}"], ["x"], [text])
    check(runcmd_exit_code_is_not, ["1"], ["0"])
    files_make_directory(ctx, "d/e")
    check(runcmd_step_in, ["d", "ls", "e"], [".", "ls", "e"])
    check(files_directory_exists, ["d"], ["x"])
    check(files_directory_does_not_exist, ["x"], ["d"])
    check(files_directory_is_empty, ["d/e"], ["d"])
    check(files_directory_is_not_empty, ["d"], ["d/e"])
    check(files_remove_empty_directory, ["d/e"], ["d/e"])
    check(files_remove_directory, ["d"], [srcdir + "/kept"])
    runcmd_helper_script(ctx, "a")
    files_create_executable_from_embedded_with_other_name(ctx, "b", "a")
    assert os.access("a", os.X_OK) and os.access("b", os.X_OK)
    files_touch_with_timestamp(ctx, "c", "1970-01-02 00:00:00")
    assert_eq(os.stat("c").st_mtime, 86400)
    check(files_only_these_exist, ["a, b, c"], ["a, b"])
    check(files_file_exists, ["a"], ["x"])
    check(files_file_does_not_exist, ["x"], ["a"])
    check(files_file_contains, ["a", "one"], ["a", "x"])
    check(files_file_doesnt_contain, ["a", "x"], ["a", "one"])
    check(files_file_matches_regex, ["a", "^o"], ["a", "^n"])
    check(files_match, ["a", "b"], ["a", "c"])
    check(files_do_not_match, ["a", "c"], ["a", "b"])
    check(file_and_embedded_file_match, ["b", "a"], ["c", "a"])
    check(file_and_embedded_file_do_not_match, ["c", "a"], ["b", "a"])
    check(files_mtime_is_ancient, ["c"], ["a"])
    check(files_remove_file, ["b"], ["b"])
    files_remember_metadata(ctx, "a")
    runcmd_stdin_is(ctx, "back")
    runcmd_unset_environment_variable(ctx, "GONE")

def captures(ctx, n, w): assert_eq((n, w), ("07", "a\tb"))
def unused(ctx): daemon_stop(ctx)
`;

test('old bindings reach Python functions, which get strings and share the state of the built-in steps', async (context) => {
  needs(context, 'python3');
  const steps =
    subplotScenario('passed: captures', 'given  room \t 07 a\\tb') +
    subplotScenario(
      'passed: library',
      'when I set environment variable GONE to 1',
      'when I run echo "a   b"',
      'when I send exactly "o" to stdin',
      'then the library works',
      'when I run cat',
      'then stdout is exactly "back"',
      'then file a has same metadata as before',
      'when I try to run printenv GONE',
      'then command fails',
    );
  const bindings =
    '- given: room {n:uint} {w:escapedword}\n  function: captures\n- then: the library works\n  function: library\n';
  const box = sandbox({ ...project(steps + fence('one', '{#a .file}'), bindings, LIBRARY), 'kept/x': 'x' });
  const tests = await reportOf(box, ['a.md'], { program: cmdtestDoc });
  expectAsTitled(Object.fromEntries(tests.map(({ id, status }) => [id.replace(/^.*?:/, ''), status])), 2);
  expect(box.read('kept/x')).toBe('x');
});

const DAEMONS = String.raw`
import socket
def refuses(function, *arguments):
    try: function(*arguments)
    except (AssertionError, OSError): return
    raise AssertionError(f"{function} took {arguments}")

def start(ctx, name):
    _daemon_shell_script(ctx, "talk")
    _daemon_start(ctx, "talk", "", name, '{"WORD": "out"}')
    daemon_has_produced_output(ctx, name)
    with open(srcdir + "/pids", "a") as file: print(ctx.declare("_daemon")[name]["pid"], file=file)

def library(ctx):
    refuses(daemon_start_succeeds, ctx)
    refuses(_daemon_start, ctx, "talk", "", "a/b")
    refuses(_daemon_start, ctx, "./missing", "", "x")
    refuses(daemon_stdout_doesnt_contain, ctx, "x", "x")
    assert_eq((daemon_get_stdout(ctx, "a/b"), daemon_get_stderr(ctx, "a/b")), ("out\n", "err\n"))
    for function, good, bad in (
        (daemon_stdout_is, r"out\n", "out"), (daemon_stderr_is, r"err\n", "err"),
        (daemon_stdout_contains, "ou", "err"), (daemon_stdout_doesnt_contain, "err", r"t\n"),
    ):
        function(ctx, "a/b", good)
        refuses(function, ctx, "a/b", bad)
    mark = f"server-{os.getpid()}-mark"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refuses(daemon_start_on_port, ctx, "talk", "", "server", port)
    daemon_start_fails_with(ctx, str(port))
    _daemon_stop_soonish(ctx, name="server")
    refuses(daemon_wait_for_port, "127.0.0.1", port, 0)
    with open("serve.py", "w") as file:
        file.write(f"import socket, time; s = socket.create_server(('127.0.0.1', {port})); time.sleep(60)")
    daemon_start_on_port(ctx, "python3", "serve.py " + mark, "server", port)
    daemon_wait_for_port("127.0.0.1", port)
    daemon_process_exists(ctx, mark)
    refuses(daemon_no_such_process, ctx, mark)
    daemon_stop(ctx, name="server")
    daemon_no_such_process(ctx, mark)
    refuses(daemon_process_exists, ctx, mark)
`;

test('the functions of lib/daemon.py share daemons with the built-in steps, and leave none behind', async (context) => {
  for (const program of ['python3', 'ps', 'pgrep']) needs(context, program);
  const steps =
    subplotScenario(
      'passed: library',
      'given talker a/b',
      'then the library works',
      'then starting the daemon succeeds',
      'then daemon a/b stdout contains "out"',
      'when I stop background process a/b',
      'given talker a/b',
      'when I start "sleep 60" as a background process as nap',
      'when Python stops nap',
      'when I start "sleep 60" as a background process as nap',
    ) + subplotScenario('failed: unknown daemon', 'given talker a', 'when Python stops b');
  const bindings = JSON.stringify([
    { given: 'talker {name}', function: 'start' },
    { when: 'Python stops {name}', function: 'daemon_stop' },
    { then: 'the library works', function: 'library' },
  ]);
  const talk = fence('#!/bin/sh\necho $WORD; echo err >&2; exec sleep 60', '{#talk .file}');
  const box = sandbox(project(steps + talk, bindings, DAEMONS));
  const tests = await reportOf(box, ['a.md', '--fail-on-leak'], { program: cmdtestDoc });
  expectAsTitled(Object.fromEntries(tests.map(({ id, status }) => [id.replace(/^.*?:/, ''), status])), 2);
  const pids = box.read('pids').trim().split('\n');
  expect(pids).toHaveLength(3);
  for (const pid of pids) expect(() => process.kill(Number(pid), 0)).toThrow('ESRCH');
});

test('a library that is neither ours nor there is refused', async () => {
  const files = project(subplotScenario('s', 'given x'), '- given: x\n  function: f\n', 'def f(ctx): pass\n');
  const box = sandbox({ ...files, 'a.md': files['a.md'].replace('lib/daemon.py', 'lib/other.py') });
  const { code, stderr } = await runDoc(box, ['a.md']);
  expect(code).toBe(2);
  expect(stderr).toContain('lib/other.py');
});

test('an unused embedded file gets a warning, and one without a name is passed over', async () => {
  const files = ['{#used .file}', '{#spare .file}', '{.file .ini}'].map((info) => fence('x', info)).join('');
  const { code, stderr } = await runDoc(sandbox({ 'a.md': subplotScenario('s', 'given file used') + files }), ['a.md']);
  expect(code).toBe(0);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringContaining('note: a.md:13: Subplot refuses the unknown class ini'),
    expect.stringContaining('no step uses the embedded file spare'),
  ]);
});
