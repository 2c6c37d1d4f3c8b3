import { errorAt, type Place } from '../document.ts';

/** The functions of Subplot's lib/daemon.py, which we don't supply. */
const DAEMON =
  /^_?daemon_(?:start(?:_on_port|_soonish|_fails_with|_succeeds)?|stop(?:_soonish)?|wait_for_port|no_such_process|process_exists|get_std(?:out|err)|has_produced_output|std(?:out|err)_(?:is|contains|doesnt_contain)|shell_script)$/;

/** Refuses a step whose Python function leads to lib/daemon.py. One that no step leads to does no harm. */
export function refuseDaemonFunctions(calls: ReadonlyMap<string, Place>, sources: Iterable<string>): void {
  const bodies = new Map<string, string>();
  for (const part of [...sources].flatMap((source) => source.split(/^(?=[^\s#)])/m))) {
    const [, defined, assigned] = /^(?:(?:def|class) +(\w+)|(\w+) *=)/.exec(part) ?? [];
    const imported = /^(?:from|import) /.test(part) ? (part.match(/\w+/g) ?? []) : [];
    for (const name of imported) bodies.set(name, '');
    bodies.set(defined ?? assigned ?? '', part.replace(/(?:^|\s)#.*/g, ''));
  }
  // The loop also visits what it adds.
  const reached = new Map(calls);
  for (const [name, place] of reached) {
    const body = bodies.get(name);
    if (body === undefined && DAEMON.test(name))
      throw errorAt(place, `this step needs ${name} of Subplot's lib/daemon.py, which cmdtest-doc does not supply`, [
        "Copy Subplot's file to lib/daemon.py beside the document, and name it among the Python files.",
      ]);
    for (const [, looked, called] of body?.matchAll(/globals\(\)\[["'](\w+)|(?<![.\w])(\w+)\(/g) ?? []) {
      const next = called ?? looked;
      if (next !== undefined && !reached.has(next)) reached.set(next, place);
    }
  }
}
