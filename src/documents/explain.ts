import { visibleLine } from '../text/visible.ts';
import { formatLocation } from './document.ts';
import { allSteps, type Scenario } from './scenario.ts';

/** A scenario's line for --list. */
export function listing({ place, title }: Scenario): string {
  return `${visibleLine(`${formatLocation(place)}: ${title}`)}\n`;
}

/** That line, and how each step was understood. */
export function explanation(scenario: Scenario): string {
  const { needs = [], options = [], skip } = scenario;
  const lines = [
    ...needs.map(({ place, title }) => `after ${formatLocation(place)}: ${title}`),
    ...options.map((option) => `with ${option}`),
    ...(skip === undefined ? [] : [`skipped: ${skip}`]),
    ...allSteps(scenario).flatMap(({ place, text, meaning }) => [`${place.line}: ${text}`, `    ${meaning}`]),
  ];
  return listing(scenario) + lines.map((line) => `  ${visibleLine(line)}\n`).join('');
}
