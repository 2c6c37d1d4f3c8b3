import { decodeBytes } from '../text/bytes.ts';
import { valueMask, type ValueKind } from './masks/values.ts';
import { equalWithin } from './numbers.ts';

const NOUNS: Readonly<Record<ValueKind, string>> = {
  uuid: 'UUIDs',
  address: 'addresses',
  time: 'times',
  duration: 'durations',
};
/** The narrowest first. A wider gap is more likely a wrong result than noise. */
const TOLERANCES = ['1e-15', '1e-12', '1e-9', '1e-8', '1e-7', '1e-6', '1e-5', '1e-4', '1e-3'];

/** Names the fewest masks, or else the least tolerance, under which two different texts are equal. */
export function explainValues(expected: Buffer, actual: Buffer): string | undefined {
  if (expected.equals(actual)) return undefined;
  const [golden, output] = [expected.toString('latin1'), actual.toString('latin1')];
  const equalWith = (kinds: readonly ValueKind[]): boolean => valueMask(kinds)(golden) === valueMask(kinds)(output);
  const all = Object.keys(NOUNS) as ValueKind[];
  if (equalWith(all)) {
    const needed = all.reduce((kinds, kind) => {
      const others = kinds.filter((each) => each !== kind);
      return equalWith(others) ? others : kinds;
    }, all);
    return `only ${needed.map((kind) => NOUNS[kind]).join(' and ')} differ: --mask ${needed.join(',')}`;
  }
  const [wanted, got] = [decodeBytes(expected), decodeBytes(actual)];
  const isEnough = (tolerance: string): boolean => equalWithin(wanted, got, Number(tolerance));
  if (!TOLERANCES.slice(-1).every(isEnough)) return undefined;
  return `only the last digits of numbers differ: --tolerance ${TOLERANCES.find(isEnough)}`;
}
