import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, root, sandbox, withPrograms } from './support/sandbox.ts';
import { terminal } from './support/terminal.ts';

test('man shows the page without a warning', async (context) => {
  needs(context, 'man');
  const { stdout, stderr } = await sandbox().run(['--warnings', '-l', join(root, 'dist/cmdtest.1')], {
    program: 'man',
  });
  expect(stderr).toBe('');
  expect(stdout).toMatch(/--accept\s+make the new output[^]*\.cmdtestrc, foo\.options/);
});

test.for([
  ['bash', 'bash --norc', 'source <(cmdtest --completion bash)'],
  ['zsh', 'zsh -f', 'autoload compinit; compinit -D -u; source <(cmdtest --completion zsh)'],
])('%s completes flags, their values and paths', async ([shell, start, load], context) => {
  needs(context, shell);
  const box = sandbox({ 'my-suite/': '' });
  const tty = terminal(context, box, { HISTFILE: '/dev/null' });
  tty.type(`exec ${start}`);
  tty.type(`${load}; echo "loaded $?"`);
  await tty.shows(/loaded 0/);
  tty.press('cmdtest --fail-f', 'Tab', '--report ju', 'Tab', '--color=nev', 'Tab', 'my-s', 'Tab');
  expect(await tty.shows(/my-suite/)).toContain('cmdtest --fail-fast --report junit --color=never my-suite/');
});

test('fish completes flags and their values', async (context) => {
  needs(context, 'fish');
  const box = sandbox();
  const script =
    'cmdtest --completion fish | source; complete -C "cmdtest --fail-f"; complete -C "cmdtest --report ju"';
  const { stdout } = await box.run(['--no-config', '-c', script], {
    program: 'fish',
    env: { ...withPrograms(box), HOME: box.top },
  });
  expect(stdout).toMatch(/^--fail-fast\t.*\njunit\t/);
});

test('the first screen of --help holds the everyday flags', async () => {
  const lines = (await sandbox().run(['--help'])).stdout.split('\n');
  expect(lines.slice(0, 22).join('\n')).toMatch(/foo\.script[^]*--accept[^]*--test[^]*--help/);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});
