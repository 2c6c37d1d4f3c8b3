import { reasonOf } from '../files/errors.ts';
import { UserError } from '../text/user-error.ts';
import type { Launcher } from './launcher.ts';
import { nativeLauncher } from './native/launcher.ts';

/**
 * Picks the native launcher where it works, unless CMDTEST_LAUNCHER says otherwise. `scratch` returns a private
 * directory.
 */
export async function chooseLauncher(wanted: string | undefined, scratch: () => string): Promise<Launcher> {
  if (wanted && wanted !== 'native' && wanted !== 'portable') {
    throw new UserError(`CMDTEST_LAUNCHER is "${wanted}"; it must be native or portable`);
  }
  if (wanted !== 'portable') {
    try {
      return await nativeLauncher();
    } catch (error) {
      const reason = reasonOf(error).split('\n')[0];
      if (wanted) throw new UserError(`CMDTEST_LAUNCHER is native, but that launcher can't run here: ${reason}`);
    }
  }
  const { portableLauncher } = await import('./portable/launcher.ts');
  return portableLauncher(scratch);
}
