import { describeBinding, findBinding, unknownStep } from '../bindings.ts';
import { errorAt } from '../document.ts';
import type { Implementation } from '../implementations.ts';
import { evaluate } from '../jsonata/evaluate.ts';
import { fillPlaceholders, isPath, isPlainPath, placeholdersIn, valueAt } from '../placeholders.ts';
import type { Step } from '../scenario.ts';
import { command, withInput } from '../shell.ts';
import type { StepFiles } from '../step-files.ts';
import type { WrittenStep } from './feature.ts';

/** The values that are known before anything runs. */
interface Values {
  readonly variant: Record<string, unknown>;
  readonly row: Record<string, unknown>;
  /** What the context starts as. Steps may change it, so it only serves to find a step's binding. */
  readonly context: Record<string, unknown>;
}

const VARIANT = /<variant\.([^<>\n]+)>/g;

export interface BoundStep extends Step {
  readonly needsJsonata: boolean;
}

/** Fills in what is known now, and leaves the context's placeholders to the script. With `isLenient`, a step may lack its binding. */
export function bindStep(
  step: WrittenStep,
  values: Values,
  implementations: readonly Implementation[],
  stepFiles: StepFiles,
  isLenient: boolean,
): BoundStep {
  const { place, keyword } = step;
  const { variant, row, context } = values;
  const fill = (text: string): string => {
    const varied = text.replace(VARIANT, (whole, path: string) => valueAt(path, variant) ?? whole);
    const fromRow = fillPlaceholders(varied, (path) => valueAt(path, row));
    return fillPlaceholders(fromRow, (path) => valueAt(path, { variant }));
  };
  const [text, block] = [fill(step.text), step.block === undefined ? undefined : fill(step.block)];
  const known = { ...(Object.keys(variant).length > 0 && { variant }), ...row };
  const data = { ...context, ...known };
  const expressions = [text, block ?? ''].flatMap(placeholdersIn).filter((each) => !isPlainPath(each));
  const needsJsonata = expressions.length > 0;
  const knownWords = needsJsonata ? [JSON.stringify(known)] : [];
  const common = { place, text: `${keyword} ${text}`, needsJsonata };
  const failing = (meaning: string): BoundStep => ({ ...common, meaning, code: command('fail', meaning) });

  for (const expression of isLenient ? [] : expressions) {
    if (isPath(expression.replace(VARIANT, 'x')) || valueAt(expression, data) !== undefined) continue;
    const { error } = evaluate(expression);
    if (error !== undefined) throw errorAt(place, `\${${expression}} is not valid JSONata: ${error}`);
  }
  // An expression that fails on the first values may work on those that the step will meet.
  const sample = (expression: string): string | undefined =>
    valueAt(expression, data) ?? (isPlainPath(expression) ? undefined : evaluate(expression, data).value);
  const phrase = { ...step, text: fillPlaceholders(text, sample) };
  const bound = findBinding(phrase, implementations) ?? findBinding({ ...step, text }, implementations);
  if (!bound && isLenient) return failing('nothing implements this step');
  if (!bound) throw unknownStep(phrase, implementations);
  const [unfilled] = text.match(VARIANT) ?? [];
  if (unfilled !== undefined) return failing(`the placeholder ${unfilled} has no value`);

  const { binding } = bound;
  const { meaning, code } =
    placeholdersIn(text).length === 0
      ? stepFiles.perform(bound)
      : {
          meaning: `${describeBinding(binding)}, filled from the context`,
          code: command('perform_filled', stepFiles.nameOf(binding), binding.pattern, text, ...knownWords),
        };
  const input =
    block === undefined
      ? []
      : [withInput(placeholdersIn(block).length > 0 ? command('filled_block', ...knownWords) : 'block', block)];
  return {
    ...common,
    meaning: step.isRetried ? `${meaning}, until it passes` : meaning,
    code: [...input, step.isRetried ? `soon ${code}` : code].join('\n'),
  };
}
