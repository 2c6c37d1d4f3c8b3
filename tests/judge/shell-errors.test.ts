// A run in which the shell could not find a command, or parse the script, is not recorded: in any shell and language.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { statuses } from '../support/accept-cases.ts';
import { needs, sandbox } from '../support/sandbox.ts';
import { shared } from '../support/shared-run.ts';

const CASES = [
  ['missing', 'gti', 'failed'],
  ['gone', './gone', 'failed'],
  ['plain', './plain', 'failed'],
  ['directory', './t', 'failed'],
  ['piped', 'gti | sort', 'failed'],
  ['substituted', 'x=$(gti)', 'failed'],
  ['in-function', 'f() { gti; }; f', 'failed'],
  ['evaluated', 'eval gti', 'failed'],
  ['joined', 'exec 2>&1; gti', 'failed'],
  ['to-file', './gone > "$DATADIR/gone.out"', 'failed'],
  ['to-variable', 'out=$DATADIR/x; ./gone > "$out"', 'failed'],
  ['both-variables', 'p=./gone out=$DATADIR/x; "$p" > "$out"', 'failed'],
  ['syntax', 'echo "a', 'failed'],
  ['keyword', 'if true; fi', 'failed'],
  // These are results like any other.
  ['redirection', 'cat <./gone', 'accepted'],
  ['redirected-variable', 'f=./gone; cat <"$f"', 'accepted'],
  ['redirected-command', '"$COMMAND" <"$DATADIR/gone"', 'accepted'],
  ['no-directory', 'echo a >./gone/file', 'accepted'],
  ['cd', 'cd ./gone', 'accepted'],
  ['type', 'type gti; echo asked', 'accepted'],
  ['usage', 'echo "$0: gti: not found" >&2', 'accepted'],
];
const LANGUAGES = { de: 'de_DE', ja: 'ja_JP' };

/** The variables that make bash speak a language, with a locale that is built in the sandbox. */
function speaking(box, language) {
  if (!language) return {};
  const locale = `${LANGUAGES[language]}.UTF-8`;
  execFileSync('localedef', ['-i', LANGUAGES[language], '-f', 'UTF-8', box.path(`./${locale}`)]);
  return { LOCPATH: box.dir, LC_ALL: locale, LANGUAGE: language };
}

describe.for([
  ['sh'],
  ['bash'],
  ['busybox sh'],
  ['zsh'],
  ['mksh'],
  ['ksh93'],
  ['yash'],
  ['bash', 'de'],
  ['bash', 'ja'],
])('errors of %s %s', ([shell, language]) => {
  // The transcript feature does not run zsh.
  const forms = shell === 'zsh' ? ['plain'] : ['plain', 'transcript'];
  const run = shared(() => {
    const box = sandbox({ plain: '' });
    for (const [name, line] of CASES) {
      for (const form of forms)
        box.write({ [`t/${form}-${name}.script`]: `#!/usr/bin/env -S ${shell}\n${line}\ntrue\n` });
      if (forms.length > 1) box.write({ [`t/transcript-${name}.options`]: 'transcript' });
    }
    return statuses(box, ['t', '--accept', '-j2', '-c', 'cat'], { env: speaking(box, language) });
  });

  test.for(forms)('as a %s test', async (form, context) => {
    needs(context, shell.split(' ')[0], ...(language ? ['localedef'] : []));
    const files = [
      `/usr/share/locale/${language}/LC_MESSAGES/bash.mo`,
      `/usr/share/i18n/locales/${LANGUAGES[language]}`,
    ];
    if (language && !files.every(existsSync)) needs(context, "bash's translations");
    const results = await run();
    expect(Object.fromEntries(CASES.map(([name]) => [name, results[`${form}-${name}`]]))).toEqual(
      Object.fromEntries(CASES.map(([name, , status]) => [name, status])),
    );
  });
});

test('a missing command that only a verify script judges gets a note, and passes --strict', async () => {
  const box = sandbox({ 't/a.script': 'gti || echo Ada', 't/a.verify': 'grep -qx Ada' });
  expect(await box.run(['t', '--strict'])).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^cmdtest: note: t\/a: the shell could not run a command: gti: .*not found\n$/),
  });
});
