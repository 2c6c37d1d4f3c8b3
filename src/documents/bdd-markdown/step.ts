import { describeBinding, findBinding, unknownStep } from '../bindings.ts';
import { errorAt } from '../document.ts';
import type { Implementation } from '../implementations.ts';
import { fillPlaceholders, placeholdersIn, valueAt } from '../placeholders.ts';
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
const PATH = /^[\p{L}\p{N}_-]+(?:\.[\p{L}\p{N}_-]+)*$/u;

/** Fills in what is known now, and leaves the context's placeholders to the script. With `isLenient`, a step may lack its binding. */
export function bindStep(
  step: WrittenStep,
  values: Values,
  implementations: readonly Implementation[],
  stepFiles: StepFiles,
  isLenient: boolean,
): Step {
  const { place, keyword } = step;
  const { variant, row, context } = values;
  const fill = (text: string): string => {
    const varied = text.replace(VARIANT, (whole, path: string) => valueAt(path, variant) ?? whole);
    const filled = fillPlaceholders(fillPlaceholders(varied, row), { variant });
    const odd = placeholdersIn(filled).find((path) => !PATH.test(path.replace(VARIANT, 'x')));
    if (odd === undefined) return filled;
    throw errorAt(
      place,
      `\${${odd}} is not a dotted path such as \${user.name}; other JSONata expressions are not supported`,
    );
  };
  const [text, block] = [fill(step.text), step.block === undefined ? undefined : fill(step.block)];
  const common = { place, text: `${keyword} ${text}` };
  const failing = (meaning: string): Step => ({ ...common, meaning, code: command('fail', meaning) });

  const phrase = { ...step, text: fillPlaceholders(text, context) };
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
          code: command('perform_filled', stepFiles.nameOf(binding), binding.pattern, text),
        };
  const input =
    block === undefined ? [] : [withInput(placeholdersIn(block).length > 0 ? 'filled_block' : 'block', block)];
  return {
    ...common,
    meaning: step.isRetried ? `${meaning}, until it passes` : meaning,
    code: [...input, step.isRetried ? `soon ${code}` : code].join('\n'),
  };
}
