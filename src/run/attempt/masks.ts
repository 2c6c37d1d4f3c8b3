import { pathMask } from '../../compare/masks/paths.ts';
import { ownPaths } from '../../suite/own-paths.ts';
import type { Test } from '../../suite/plan.ts';
import { pathIn, variablesIn, type Place } from '../place.ts';

/** What --mask does to the texts of one attempt, if anything. */
export function masksFor(test: Test, place: Place): ((bytes: Buffer) => Buffer) | undefined {
  if (place.settings.masks.length === 0) return undefined;
  const { COMMAND: command, HOME: home } = variablesIn(place);
  const script = test.subject.kind === 'script' ? pathIn(place, test.subject.path) : undefined;
  const mask = pathMask(ownPaths({ command, script, suite: test.suite.absolutePath, cwd: place.srcDir, home }));
  return (bytes) => Buffer.from(mask(bytes.toString('latin1')), 'latin1');
}
