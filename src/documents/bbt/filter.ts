import type { ReaderSettings } from '../reader.ts';

/**
 * Whether an item runs, given the names around it from the outside in: file, feature, scenario, step.
 * As in bbt, the innermost name that a filter mentions decides. `otherwise` holds if there is none.
 */
export function isChosen(
  { selectedSteps, excludedSteps, includedSteps }: ReaderSettings,
  names: readonly string[],
  otherwise = selectedSteps.length === 0,
): boolean {
  return names.reduce((outer, name) => {
    const mentions = (text: string): boolean => name.toLowerCase().includes(text.toLowerCase());
    if (includedSteps.some(mentions)) return true;
    return !excludedSteps.some(mentions) && (outer || selectedSteps.some(mentions));
  }, otherwise);
}
