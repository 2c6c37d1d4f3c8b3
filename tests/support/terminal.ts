import { spawnSync } from 'node:child_process';

import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { needs, until, withPrograms } from './sandbox.ts';

/** A real terminal, in a tmux server of its own, with a shell in the sandbox and `cmdtest` on its PATH. */
export function terminal(context, box, env = {}) {
  needs(context, 'tmux');

  const options = {
    encoding: 'utf8',
    env: { ...box.env, ...withPrograms(box), TMUX: '', ...env },
  };
  const tmux = (...words) =>
    spawnSync('tmux', ['-u', '-f', '/dev/null', '-S', join(box.top, 'tmux'), ...words], options).stdout;
  tmux('new-session', '-d', '-x', '120', '-y', '100', '-c', box.dir, 'env', 'PS1=ready> ', 'sh');
  onTestFinished(() => void tmux('kill-server'));

  const screen = (...flags) => tmux('capture-pane', '-p', '-J', ...flags).trimEnd();
  return {
    screen,
    type: (line) => tmux('send-keys', '-l', `${line}\n`),
    press: (...keys) => tmux('send-keys', ...keys),
    hangUp: () => tmux('kill-server'),
    /** Waits until the screen matches, and returns it. */
    async shows(pattern) {
      try {
        return await until(() => pattern.test(screen()) && screen());
      } catch {
        throw new Error(`the screen never showed ${pattern}:\n${screen()}`);
      }
    },
  };
}
